# Bad input: the key has no value.
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}}
links: [[A,B]]
steps:
  - static: {at: A, prefix: P, via: B}
  - static: {at: B, prefix: P, via: A}
expect:
  P:
    findings:
