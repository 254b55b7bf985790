# A watch never takes a line of the ROA table for an attribute of an IP route.
name: watch-bird-roa
prefixes:
  P0: 198.51.100.0/29
  P1: 198.51.100.8/29
  P2: 198.51.100.16/29
  P3: 198.51.100.24/29
  P4: 198.51.100.32/29
  P5: 198.51.100.40/29
  P6: 198.51.100.48/29
  P7: 198.51.100.56/29
  P8: 198.51.100.64/29
  P9: 198.51.100.72/29
  P10: 198.51.100.80/29
  P11: 198.51.100.88/29
  P12: 198.51.100.96/29
  P13: 198.51.100.104/29
  P14: 198.51.100.112/29
  P15: 198.51.100.120/29
  P16: 198.51.100.128/29
  P17: 198.51.100.136/29
routers:
  A: {asn: 65546, software: frr-10.3}
  B:
    asn: 2
    software: bird-2
    config:
      bird: ["roa4 table roas;", "protocol static known { roa4 { table roas; }; route 203.0.113.0/24 max 24 as 64500; }"]
  C:
    asn: 3
    software: bird-2
    config:
      bird: ["roa4 table roas;", "protocol static known { roa4 { table roas; }; route 203.0.113.0/24 max 24 as 64500; }"]
bgp: {sessions: [{peers: [A, B]}]}
links: [[B, C]]
steps:
  - originate: {at: A, prefix: [P0, P1, P2, P3, P4, P5, P6, P7, P8, P9, P10, P11, P12, P13, P14, P15, P16, P17], into: bgp}
