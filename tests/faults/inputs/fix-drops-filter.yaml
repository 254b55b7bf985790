# fix --guideline G-2 keeps the filter and the expectation.
prefixes: {P: 198.51.100.0/24, SECRET: 203.0.113.0/24}
routers: {O: {}, A: {}, R: {}}
instances:
  core: {protocol: ospf, links: [[O,A]]}
  old: {protocol: rip, links: [[A,R]]}
redistribute:
  - {at: A, from: core, into: old, match: {prefix: SECRET}, deny: true}
steps:
  - originate: {at: O, prefix: [P, SECRET], into: core}
expect: {P: {findings: []}, SECRET: {no_route: [R]}}
