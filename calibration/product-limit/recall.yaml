title: Some event times known
design: partial-recall
vary: { n: [100, 400], exactShare: [0.3, 0.8] }
replicates: 2000
methods:
  - { method: product-limit, model: recall, label: wilson, at: [0.1, 0.5, 1, 2] }
