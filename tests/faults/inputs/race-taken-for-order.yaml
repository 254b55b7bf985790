# No finding, and the note 'race': step 1 decides the RIP tie for P, and the permuted steps touch only Q.
prefixes: {P: 198.51.100.0/24, Q: 203.0.113.0/24}
routers: {O: {}, A: {}, B: {}, C: {}}
instances: {r: {protocol: rip, links: [[O,A],[O,B],[A,C],[B,C]]}}
steps:
  - originate: {at: O, prefix: P, into: r}
  - any_order:
      - originate: {at: O, prefix: Q}
      - static: {at: A, prefix: Q, via: O}
      - static: {at: B, prefix: Q, via: O}
      - static: {at: C, prefix: Q, via: A}
expect: {P: {findings: []}}
