title: A cycle of redistributions that only one order can close
source:
  paper: 'Le, Xie, Zhang, "Understanding Route Redistribution", CMU-CS-07-122'
  figure: Fig. 10
  departures:
    - >-
      The drawing was not at hand. The network is built to fit its caption: four instances, routers A to D,
      and C's distance of 105 for instance four, whose default is 80.
    - All instances are OSPF, and O is the origin within the first.
    - B redistributes last. Otherwise A's route can race round the ring to C ahead of its direct copy.
about: >-
  If A feeds instance two first, C prefers that to four, and the ring two-three-four stays open.
  If D feeds four first, C closes the ring. Then A and D both prefer the ring to the origin,
  and the route keeps itself alive with no way out.
claim: {says: "One order of activation ends in a cycle, and another does not", findings: [loop, order-dependent]}
prefixes: {P: 198.51.100.0/24}
routers:
  O: {position: [0, 1]}
  A: {position: [1, 0]}
  B: {position: [2.2, 0]}
  C: {position: [3, 1.4], distance: {four: 105}}
  D: {position: [1.4, 1.8]}
instances:
  one:   {protocol: ospf, distance: 100, links: [[O, A], [O, D]]}
  two:   {protocol: ospf, distance: 90,  links: [[A, B], [B, C]]}
  three: {protocol: ospf, distance: 90,  links: [[B, D]]}
  four:  {protocol: ospf, distance: 80,  links: [[D, C]]}
redistribute:
  - &d {at: D, from: three, into: four}
  - &c {at: C, from: four, into: two}
steps:
  - originate: {at: O, prefix: P, into: one}
  - any_order: &feeds
      - redistribute: {at: A, from: one, into: two}
      - redistribute: {at: D, from: one, into: four}
  - redistribute: &b {at: B, from: two, into: three}
expect:
  P: {findings: [loop, order-dependent], loop: [B, C, D]}
variants:
  at-once:
    claim:
      says: Left to race, it ends with the cycle or without
      one_of: &endings
        - {findings: [], next_hop: {A: O, B: A, C: B, D: B}}
        - {findings: [loop], loop: [B, C, D]}
        - {findings: [oscillation]}
    redistribute: [*b, *d, *c]
    steps: &at_once
      - originate: {at: O, prefix: P, into: one}
      - together: *feeds
    expect:
      P: {one_of: *endings}
  in-step:
    claim: {says: "The paper's model has a third ending: with all routers in step, it oscillates", findings: oscillation}
    lockstep: 24
    redistribute: [*b, *d, *c]
    steps: *at_once
    expect:
      P: {findings: [oscillation]}
  origin-first:
    claim: {says: "§6.2: no cycle in any order where the origin's instance ranks first", findings: []}
    instances: {one: {distance: 70}}
    expect:
      P: {findings: [], next_hop: {A: O, B: A, C: B, D: O}}
