# D's AS path is whole, or is marked as cut and holds no partial number.
name: longpath
prefixes: {P: 198.51.100.0/24, Q: "2001:db8:0:1:1:1:1:0/112"}
routers: {A: {asn: 4200000001}, B: {asn: 4200000002}, C: {asn: 4200000003}, D: {asn: 4200000004}}
bgp:
  sessions: [{peers: [A, B]}, {peers: [B, C]}, {peers: [C, D]}]
  policies:
    - {at: A, to: B, set: {prepend: 16}}
    - {at: B, to: C, set: {prepend: 16}}
    - {at: C, to: D, set: {prepend: 16}}
steps:
  - originate: {at: A, prefix: [P, Q], into: bgp}
