extends: two-domains
title: Two border routers oscillate for as long as they move in step
source:
  paper: 'Le, Xie, Zhang, "Understanding Route Redistribution", CMU-CS-07-122'
  figure: Fig. 5, §3.2
  departures:
    - The authors could not keep their routers in step. Here the links do that, by delivering in rounds.
    - The route returns to RIP with metric 5, so that B stays with A and treats C and D alike.
about: >-
  C and D both put P into OSPF, and each then prefers the other's copy. So both withdraw their own,
  both fall back on RIP, and both put P into OSPF again. It ends as soon as one hears the other before it acts.
claim: {says: "It oscillates if C and D stay in step", findings: oscillation}
lockstep: 24
redistribute:
  - &back {at: [C, D], from: ospf, into: rip, metric: 5}
  - {at: [C, D], from: rip, into: ospf}
steps:
  - &originate {originate: {at: A, prefix: P, into: rip}}
expect:
  P: {findings: [oscillation]}
variants:
  in-turn:
    claim: {says: "Out of step it settles, and whoever redistributes first keeps to RIP", findings: order-dependent}
    lockstep: null
    redistribute: [*back]
    steps:
      - *originate
      - any_order:
          - redistribute: {at: C, from: rip, into: ospf}
          - redistribute: {at: D, from: rip, into: ospf}
    expect:
      P: {findings: [order-dependent]}
  at-once:
    claim:
      says: Left to race, it oscillates only until something upsets the step
      one_of: &endings
        - {findings: [], next_hop: {C: B, D: E}}
        - {findings: [], next_hop: {C: E, D: B}}
        - {findings: [oscillation]}
    lockstep: null
    expect:
      P: {one_of: *endings}
  rip-first:
    claim: {says: "§6.2: even in step it converges where C and D rank the origin's instance first", findings: []}
    routers: {C: {distance: {rip: 90}}, D: {distance: {rip: 90}}}
    expect:
      P: {findings: [], next_hop: {B: A, C: B, D: B}}
