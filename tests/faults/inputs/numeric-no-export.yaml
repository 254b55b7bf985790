# check and run both find the black hole at C, and its cause is the community.
prefixes: {P: 198.51.100.0/24}
routers: {A: {asn: 1}, B: {asn: 2}, C: {asn: 3}}
bgp:
  sessions: [{peers: [A,B]},{peers: [B,C]}]
  policies: [{at: A, to: B, set: {community: "65535:65281"}}]
steps:
  - originate: {at: A, prefix: P, into: bgp}
