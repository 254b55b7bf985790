# The check before the failure sees the black hole.
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}}
instances: {igp: {protocol: ospf, links: [[A,B]]}}
steps:
  - check: {P: {findings: [blackhole]}}
  - originate: {at: A, prefix: P, into: igp}
  - each_failure: links
expect: {P: {findings: []}}
