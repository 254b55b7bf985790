# A watch reads A's bgpd, and its window is 200 s.
name: watch-as-notation
prefixes: {P: 198.51.100.0/24}
routers:
  A:
    software: frr-10.3
    config:
      frr: ["router bgp 65546 as-notation dot", " address-family ipv4 unicast", "  redistribute connected"]
  B: {software: frr-10.3}
links: [[A, B]]
steps:
  - originate: {at: A, prefix: P}
