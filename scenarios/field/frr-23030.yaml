name: frr-23030
title: A leaf prefers the echo of its own route, and so withdraws it
about: >-
  The leaf redistributes a static route of distance 150 to two spines, and accepts paths that began in its own
  AS. The route comes back to it over eBGP, at distance 20. If the echo wins, the static route is no longer
  redistributed, the echo dies, and all starts over.
source:
  paper: FRR issue 23030, on a route flap with redistribution and allowas-in origin
  departures: [A static route of distance 150 stands in for the report's route from sharpd.]
claim:
  says: The route flaps for ever on an FRR that compares distances in BGP's best-path selection.
  findings: [oscillation]
prefixes: {P: 198.51.100.0/24}
routers:
  host: {}
  leaf: {asn: 65012}
  spine1: {asn: 65201}
  spine2: {asn: 65201}
  super: {asn: 65300}
links: [[leaf, host]]
bgp:
  sessions:
    - {peers: [leaf, spine1]}
    - {peers: [leaf, spine2]}
    - {peers: [spine1, super]}
    - {peers: [spine2, super]}
  policies:
    - {at: leaf, from: [spine1, spine2], allow_own_as: origin}
redistribute:
  - {at: leaf, from: static, into: bgp}
steps:
  - originate: {at: host, prefix: P}
  - static: {at: leaf, prefix: P, via: host, distance: 150}
expect:
  P:
    findings: []
    next_hop: {leaf: host}
    because: >-
      The flap came with FRR 10.6. Before that, bgpd's own copy of the static route wins by its weight, so
      zebra is never offered the echo.
    software:
      frr>=10.6:
        findings: [oscillation]
        because: >-
          From 10.6, bgpd compares a redistributed route's distance with a received path's before the weights,
          so the echo at 20 beats the static route at 150 that it stems from.
      bird:
        findings: []
        next_hop: {leaf: host}
        because: BIRD's bgp_preexport never sends a route back on the session that it came from, so there is no echo.
variants:
  own-as-refused:
    claim: {says: A leaf that refuses its own AS never hears the echo., findings: []}
    bgp: {policies: []}
    expect:
      P: {findings: [], next_hop: {leaf: host}}
