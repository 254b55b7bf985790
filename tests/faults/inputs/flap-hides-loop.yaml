# D and E loop in every state, whatever the others do.
prefixes: {P: 198.51.100.0/24}
routers: {O: {asn: 10}, A: {asn: 1}, B: {asn: 2}, C: {asn: 3}, D: {}, E: {}}
links: [[D,E]]
bgp:
  sessions: [{peers: [O,A]},{peers: [O,B]},{peers: [O,C]},{peers: [A,B]},{peers: [B,C]},{peers: [C,A]}]
  options: {advertisement_interval: 10}
  policies:
    - {at: A, from: B, match: {as_path: [2,10]}, set: {local_pref: 200}}
    - {at: B, from: C, match: {as_path: [3,10]}, set: {local_pref: 200}}
    - {at: C, from: A, match: {as_path: [1,10]}, set: {local_pref: 200}}
steps:
  - static: {at: D, prefix: P, via: E}
  - static: {at: E, prefix: P, via: D}
  - originate: {at: O, prefix: P, into: bgp}
expect: {P: {loop: []}}
