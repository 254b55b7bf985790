# A pass, which says that Q has a finding and was not checked.
prefixes: {P: 198.51.100.0/24, Q: 203.0.113.0/24}
routers: {A: {}, B: {}}
instances: {igp: {protocol: ospf, links: [[A,B]]}}
steps:
  - originate: {at: A, prefix: P, into: igp}
  - static: {at: A, prefix: Q, via: B}
  - static: {at: B, prefix: Q, via: A}
expect: {P: {findings: []}}
