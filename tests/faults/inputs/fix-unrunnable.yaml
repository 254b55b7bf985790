# fix --guideline G-5 says that no family can run the repair.
prefixes: {P: 198.51.100.0/24}
routers: {X: {}, A: {}, B: {}, C: {}}
links: [[X,A]]
instances:
  core: {protocol: isis, links: [[A,B]]}
  edge: {protocol: ospf, links: [[B,C]]}
redistribute:
  - {at: A, from: static, into: core}
  - {at: B, from: core, into: edge}
steps:
  - originate: {at: X, prefix: P}
  - static: {at: A, prefix: P, via: X}
