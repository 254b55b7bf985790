# A reaches the prefix by its two halves.
prefixes: {P: 198.51.100.0/24}
routers:
  A: {config: {frr: "ip route 198.51.100.0/25 100.64.0.2\nip route 198.51.100.128/25 100.64.0.2"}}
  B: {}
links: [[A,B]]
steps:
  - originate: {at: B, prefix: P}
expect: {P: {findings: [], no_route: [], next_hop: {A: B}}}
