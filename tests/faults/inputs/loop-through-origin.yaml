# A loop A-B on 198.51.100.0/25.
prefixes: {P: 198.51.100.0/24}
routers:
  A: {config: {frr: "ip route 198.51.100.0/25 100.64.0.2"}}
  B: {}
instances: {igp: {protocol: ospf, links: [[A,B]]}}
steps:
  - originate: {at: A, prefix: P, into: igp}
expect: {P: {findings: [loop]}}
