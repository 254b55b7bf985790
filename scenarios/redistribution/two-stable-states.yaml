title: Two routers that feed each other have two stable states
source:
  paper: 'Le, Xie, Zhang, "Understanding Route Redistribution", CMU-CS-07-122'
  figure: Fig. 12
  departures: One variable of the paper's proof, alone, with OSPF for all instances.
about: >-
  Each of a and b redistributes into an instance that the other prefers to the origin's.
  The one that acts first silences the other for good.
claim: {says: "The order of activation picks one of two stable states", findings: order-dependent}
prefixes: {P: 198.51.100.0/24}
routers:
  O: {position: [1, 0]}
  a: {position: [0, 1.4]}
  b: {position: [2, 1.4]}
instances:
  origin: {protocol: ospf, distance: 90, links: [[O, a], [O, b]]}
  from-a: {protocol: ospf, distance: 80, links: [[a, b]]}
  from-b: {protocol: ospf, distance: 80, links: [[b, a]]}
steps:
  - originate: {at: O, prefix: P, into: origin}
  - any_order: &feeds
      - redistribute: {at: a, from: origin, into: from-a}
      - redistribute: {at: b, from: origin, into: from-b}
expect:
  P: {findings: [order-dependent]}
variants:
  at-once:
    claim:
      says: Left to race, it ends in either state, or swings while a and b stay in step
      one_of: &endings
        - {findings: [], next_hop: {a: O, b: a}}
        - {findings: [], next_hop: {a: b, b: O}}
        - {findings: [oscillation]}
    steps: &at_once
      - originate: {at: O, prefix: P, into: origin}
      - together: *feeds
    expect:
      P: {one_of: *endings}
  in-step:
    claim: {says: "Kept in step, a and b silence each other and begin again, for ever", findings: oscillation}
    lockstep: 24
    steps: *at_once
    expect:
      P: {findings: [oscillation]}
  origin-first:
    claim: {says: "§6.2: one state in any order where the origin's instance ranks first", findings: []}
    instances: {origin: {distance: 70}}
    expect:
      P: {findings: [], next_hop: {a: O, b: O}}
