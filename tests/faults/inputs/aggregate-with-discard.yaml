# No finding: the two halves take every address of the aggregate.
prefixes: {AGG: 10.0.0.0/23, L: 10.0.0.0/24, H: 10.0.1.0/24}
routers: {A: {asn: 1}, B: {asn: 2}}
bgp: {sessions: [{peers: [A,B]}]}
redistribute: [{at: A, from: static, into: bgp}]
steps:
  - originate: {at: A, prefix: [L,H]}
  - static: {at: A, prefix: AGG, discard: true}
