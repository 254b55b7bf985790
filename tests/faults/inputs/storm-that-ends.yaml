# On FRR 7.5 an oscillation, or a note with the count and the duration of the changes.
prefixes: {P: 198.51.100.0/24}
routers:
  R: {asn: 64496}
  S: {asn: 64497, config: {frr: ["router bgp 64497", " no bgp network import-check"]}}
bgp: {sessions: [{peers: [R, S]}]}
steps:
  - originate: {at: S, prefix: P, into: bgp}
  - command: {at: S, frr: ["router bgp 64497", "address-family ipv4 unicast", "network 100.64.0.2/32"]}
  - command: {at: S, frr: ["router bgp 64497", "address-family ipv4 unicast", "network 100.64.0.1/32"]}
expect:
  P: {findings: [], next_hop: {R: S}}
