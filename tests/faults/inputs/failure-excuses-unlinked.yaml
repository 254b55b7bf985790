# A black hole: C and D had no route before the failure either.
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}, C: {}, D: {}}
instances: {igp: {protocol: ospf, links: [[A,B],[C,D]]}}
steps:
  - originate: {at: A, prefix: P, into: igp}
  - each_failure: {links: [[C,D]]}
expect: {P: {findings: [blackhole]}}
