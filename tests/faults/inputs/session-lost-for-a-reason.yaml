# A black hole at B: the failure puts the iBGP peer beyond RIP's 15 hops.
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}, C: {}}
instances: {igp: {protocol: rip, links: [[A,B],[A,C,8],[C,B,8]]}}
bgp: {sessions: [{peers: [A,B]}]}
reach: [B]
steps:
  - originate: {at: A, prefix: P, into: bgp}
  - link_down: [A,B]
expect: {P: {findings: [blackhole]}}
