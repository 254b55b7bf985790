# Passes: IS-IS takes up a changed redistribution when its lines are typed.
prefixes: {P: 198.51.100.0/24, Q: 203.0.113.0/24}
routers: {A: {}, B: {}}
instances: {igp: {protocol: isis, links: [[A, B]]}}
redistribute: [{at: A, from: connected, into: igp, match: {prefix: P}}]
steps:
  - originate: {at: A, prefix: [P, Q]}
  - redistribute: {at: A, from: connected, into: igp, match: {prefix: Q}}
expect:
  Q: {findings: [], next_hop: {B: A}}
