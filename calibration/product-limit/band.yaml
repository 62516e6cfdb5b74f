title: A band, judged at ten times at once
design: partial-recall
vary: { n: [100, 400] }
replicates: 2000
methods:
  - method: product-limit
    model: recall
    interval: wilson-band
    replicates: 200
    at: [0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6, 1.8, 2]
