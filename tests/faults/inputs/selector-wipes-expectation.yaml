# The black hole fails: a selector that only gives a reason leaves the expectation standing.
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}}
instances: {igp: {protocol: ospf, links: [[A,B]]}}
steps:
  - originate: {at: A, prefix: P}
expect:
  P:
    findings: []
    software: {frr: {because: same as the others}}
