# No finding: the hub has more adjacencies than Linux's default of 20 multicast groups.
prefixes: {P: 198.51.100.0/24}
routers: {hub: {}, s1: {}, s2: {}, s3: {}, s4: {}, s5: {}, s6: {}, s7: {}, s8: {}, s9: {}, s10: {}, s11: {}, s12: {}, s13: {}, s14: {}, s15: {}, s16: {}, s17: {}, s18: {}, s19: {}, s20: {}, s21: {}}
instances:
  igp:
    protocol: ospf
    links: [[hub, s1], [hub, s2], [hub, s3], [hub, s4], [hub, s5], [hub, s6], [hub, s7], [hub, s8], [hub, s9], [hub, s10], [hub, s11], [hub, s12], [hub, s13], [hub, s14], [hub, s15], [hub, s16], [hub, s17], [hub, s18], [hub, s19], [hub, s20], [hub, s21]]
steps:
  - originate: {at: s21, prefix: P, into: igp}
