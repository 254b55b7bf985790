# A black hole at S: nobody answers its ARP requests.
prefixes: {P: 198.51.100.0/24}
routers: {S: {config: {frr: "ip route 198.51.100.0/24 eth1"}}, M: {}, O: {}}
links: [[S,M],[M,O]]
steps:
  - originate: {at: O, prefix: P}
  - static: {at: M, prefix: P, via: O}
expect: {P: {findings: [blackhole]}}
