# Bad input: there is no family 'ffr'.
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}}
instances: {igp: {protocol: ospf, links: [[A,B]]}}
steps:
  - originate: {at: A, prefix: P}
expect:
  P:
    software: {ffr: {findings: []}}
