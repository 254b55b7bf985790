title: A wheel of two has two stable states, and can swing between them
source:
  paper: 'Le, Xie, Zhang, "Instability Free Routing: Beyond One Protocol Instance", CMU-CS-08-123'
  figure: Fig. 2(b)
  departures: The network is rebuilt from the definition of a dispute wheel. RIP stands in for EIGRP.
about: >-
  B and C each prefer the route through the other. Whoever is offered that route first takes it and stops
  offering its own, which settles the matter. If both take it at once, both lose it, and they start again.
claim: {says: "Where it settles depends on the order of messages", findings: order-dependent}
prefixes: {P: 198.51.100.0/24}
routers:
  A: {position: [1, 0]}
  B: {position: [0, 1.4], distance: {two: 100}}
  C: {position: [2, 1.4], distance: {one: 100}}
instances:
  one: {protocol: rip, links: [[A, B], [B, C]]}
  two: {protocol: rip, links: [[A, C], [C, B]]}
steps:
  - any_order:
      - originate: {at: A, prefix: P, into: one}
      - originate: {at: A, prefix: P, into: two}
expect:
  P: {findings: [order-dependent]}
variants:
  at-once:
    claim:
      says: It settles either way, or oscillates
      one_of: &endings
        - {findings: [], next_hop: {B: A, C: B}}
        - {findings: [], next_hop: {B: C, C: A}}
        - {findings: [oscillation]}
    steps: &at_once
      - originate: {at: A, prefix: P, into: [one, two]}
    expect:
      P: {one_of: *endings}
  in-step:
    claim: {says: "It oscillates for as long as B and C act together", findings: oscillation}
    lockstep: 24
    steps: *at_once
    expect:
      P: {findings: [oscillation]}
  one-ranking:
    claim: {says: "Guideline 3.1: one outcome where each instance has one distance of its own", findings: []}
    routers: {B: {distance: null}, C: {distance: null}}
    instances: {one: {distance: 100}}
    expect:
      P: {findings: [], next_hop: {B: A, C: B}}
