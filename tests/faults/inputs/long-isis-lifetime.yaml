# No finding, in the stock window: the lifetime of an LSP changes no route.
prefixes: {P: 198.51.100.0/24}
routers:
  A:
    config:
      frr: |
        router isis igp
         max-lsp-lifetime 65535
         lsp-refresh-interval 65000
  B: {}
instances: {igp: {protocol: isis, links: [[A,B]]}}
steps:
  - originate: {at: A, prefix: P, into: igp}
