# Only 198.51.100.77/32 is dropped, by a static route.
prefixes: {P: 198.51.100.0/24}
routers:
  A: {}
  B: {config: {frr: "ip route 198.51.100.77/32 blackhole"}}
  C: {}
instances: {igp: {protocol: ospf, links: [[A,B],[B,C]]}}
steps:
  - originate: {at: A, prefix: P, into: igp}
