# No verdict before the restart timer of 5 minutes has been outlasted.
prefixes: {P: 198.51.100.0/24, Q: 203.0.113.0/24}
routers: {A: {asn: 1}, B: {asn: 2}, C: {asn: 3}}
bgp: {sessions: [{peers: [A,B]}, {peers: [A,C]}, {peers: [C,B]}]}
steps:
  - originate: {at: A, prefix: [P,Q], into: bgp}
  - command:
      at: B
      frr: |
        router bgp 2
         address-family ipv4 unicast
          neighbor 100.64.0.1 maximum-prefix 1 restart 5
