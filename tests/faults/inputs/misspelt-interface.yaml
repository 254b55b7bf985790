# Passes, with a warning that B has no interface eht1.
prefixes: {P: 198.51.100.0/24}
routers:
  A: {}
  B: {config: {frr: "interface eht1\n ip ospf cost 100"}}
instances: {igp: {protocol: ospf, links: [[A,B]]}}
steps:
  - originate: {at: A, prefix: P, into: igp}
