name: forwarding-address
title: A black hole that opens half an hour after the change
about: >-
  A redistributes a static route to P. Then OSPF is turned on for the link to its next hop, in an area whose
  addresses A hides. Nothing happens until A refreshes its LSA, which then names the next hop as the
  forwarding address. B has no route to that, and drops P.
source:
  paper: RFC 2328, "OSPF Version 2"
  figure: sections 12.4.4 and 16.4
  departures: The network is our own.
prefixes: {P: 198.51.100.0/24}
routers: {N: {}, A: {}, B: {}}
instances:
  igp: {protocol: ospf, links: [[A, B]]}
links: [[N, A]]
redistribute:
  - {at: A, from: static, into: igp}
parameters: {range: not-advertise}
steps:
  - originate: {at: N, prefix: P}
  - static: {at: A, prefix: P, via: N}
  - command:
      at: A
      frr: |
        router ospf
         area 1 range 100.64.0.4/30 ${range}
        interface eth2
         ip ospf area 1
window: 2000
expect:
  P: {findings: [blackhole], no_route: [B]}
variants:
  default-window:
    window: 0
    expect:
      P: {findings: [], next_hop: {B: A}}
  advertised:
    parameters: {range: advertise}
    expect:
      P: {findings: [], next_hop: {B: A}}
