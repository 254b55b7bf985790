# No finding, and a note that A-C has no adjacency.
prefixes: {P: 198.51.100.0/24}
routers:
  A: {config: {frr: "interface eth2\n ip ospf passive"}}
  B: {}
  C: {}
instances: {igp: {protocol: ospf, links: [[A,B],[A,C],[B,C]]}}
steps:
  - originate: {at: A, prefix: P, into: igp}
