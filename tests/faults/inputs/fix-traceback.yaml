# fix --guideline G-5 gives a repaired scenario, in which the filter still keeps Q back.
prefixes: {P: 198.51.100.0/24, Q: 203.0.113.0/24}
routers: {O: {}, A: {}, R: {}}
instances:
  core: {protocol: ospf, links: [[O,A]]}
  old: {protocol: rip, links: [[A,R]]}
redistribute:
  - {at: A, from: core, into: old, match: {prefix: P}}
steps:
  - originate: {at: O, prefix: [P, Q], into: core}
