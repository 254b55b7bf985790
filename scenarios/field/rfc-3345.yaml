name: rfc-3345
title: MED and route reflection oscillate
about: >-
  Ra prefers the path through Rc, which is nearest. Rd then prefers its client Re, whose lower MED from the
  same AS knocks out Rc's path at Ra, so Ra turns to Rb. Rd finds Rb nearer than Re and withdraws Re's path,
  which brings Rc's back.
source:
  paper: RFC 3345, "Border Gateway Protocol (BGP) Persistent Route Oscillation Condition"
  figure: Section 2.1
  departures: [AS 10 and AS 6 originate the prefix themselves. Their paths are still equally long.]
claim:
  says: The two reflectors change their best paths for ever.
  findings: [oscillation]
prefixes: {P: 198.51.100.0/24}
routers:
  Ra: {}
  Rb: {}
  Rc: {}
  Rd: {}
  Re: {}
  X: {asn: 10}
  Y: {asn: 6}
  Z: {asn: 6}
instances:
  igp: {protocol: ospf, links: [[Ra, Rb, 5], [Ra, Rc, 4], [Ra, Rd, 1], [Rd, Re, 12]]}
bgp:
  options: {deterministic_med: true}
  sessions:
    - {client: Rb, reflector: Ra}
    - {client: Rc, reflector: Ra}
    - {client: Re, reflector: Rd}
    - {peers: [Ra, Rd]}
    - {peers: [Rb, X]}
    - {peers: [Rc, Y]}
    - {peers: [Re, Z]}
steps:
  - together:
      - originate: {at: X, prefix: P, into: bgp, metric: 10}
      - originate: {at: Y, prefix: P, into: bgp, metric: 1}
  - originate: {at: Z, prefix: P, into: bgp, metric: 0}
expect:
  P:
    findings: [oscillation]
    software:
      frr>=10.1: {findings: [], next_hop: {Ra: Rd, Rd: Re}, because: $med_is_not_deterministic}
      bird>=3:
        findings: []
        next_hop: {Ra: Rb, Rd: Ra}
        because: >-
          In BIRD 3, a withdrawn path is still in the list when bgp_rte_recalculate picks the best from its AS,
          and wins again. So Rc's path stays suppressed at Ra after Re's has gone, and the cycle stops.
parameters:
  med_is_not_deterministic: >-
    From 10.1, bgpd keeps its paths sorted, and puts a new one ahead of the first that it beats, even with
    deterministic MED. Re's path beats Rc's by MED, so it is never compared with Rb's, which is nearer.
variants:
  always-compare-med:
    claim: {says: Comparing MED between all paths gives them one order., findings: []}
    bgp: {options: {always_compare_med: true}}
    expect:
      P: {findings: [], next_hop: {Ra: Rd, Rd: Re}}
  full-mesh:
    claim: {says: In a full mesh no reflector hides a path., findings: []}
    bgp:
      sessions:
        - {peers: [Ra, Rb]}
        - {peers: [Ra, Rc]}
        - {peers: [Ra, Rd]}
        - {peers: [Ra, Re]}
        - {peers: [Rb, Rc]}
        - {peers: [Rb, Rd]}
        - {peers: [Rb, Re]}
        - {peers: [Rc, Rd]}
        - {peers: [Rc, Re]}
        - {peers: [Rd, Re]}
        - {peers: [Rb, X]}
        - {peers: [Rc, Y]}
        - {peers: [Re, Z]}
    expect:
      P:
        findings: []
        next_hop: {Ra: Rb, Rd: Ra}
        software:
          # Ra and Rd each err unless Rc's withdrawal reaches them in time. If Ra alone does, the two loop.
          frr>=10.1:
            one_of: [{findings: []}, {findings: [loop], loop: [Ra, Rd]}]
            because: $med_is_not_deterministic
