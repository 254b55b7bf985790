# No finding: D owns the /32, and packets arrive.
prefixes: {P: 198.51.100.0/24}
routers:
  A: {}
  B: {}
  C: {}
  D:
    config:
      frr: |
        interface lo
         ip address 198.51.100.77/32
         ip ospf area 0
instances: {igp: {protocol: ospf, links: [[A,B],[A,C],[B,D],[C,D]]}}
steps:
  - originate: {at: A, prefix: P, into: igp}
