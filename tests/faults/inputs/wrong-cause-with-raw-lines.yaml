# The cause of the black hole is unknown, since the models do not cover raw lines.
prefixes: {D: 0.0.0.0/0, P: 198.51.100.0/24}
routers:
  A: {config: {frr: ["router ospf", " default-information originate always"]}}
  M: {config: {frr: ["router ospf 2", " default-information originate"]}}
  B: {}
instances:
  one: {protocol: ospf, links: [[A, M]]}
  two: {protocol: ospf, links: [[M, B]]}
redistribute: [{at: M, from: one, into: two}]
steps:
  - originate: {at: A, prefix: P}
expect:
  P: {findings: [], next_hop: {B: M, M: A}}
