# No finding: B owns the /32.
prefixes: {P: 198.51.100.0/24}
routers:
  A: {}
  B:
    config:
      frr: |
        interface lo
         ip address 198.51.100.77/32
         ip ospf area 0
instances: {igp: {protocol: ospf, links: [[A,B]]}}
steps:
  - originate: {at: A, prefix: P, into: igp}
