# Nobody originates P, so it is a black hole before any link fails.
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}, C: {}}
instances: {igp: {protocol: ospf, links: [[A,B],[B,C],[A,C]]}}
steps:
  - each_failure: links
expect: {P: {findings: [], no_route: []}}
