title: Independent events, and a first that triggers the second
design: triggered-pairs
vary: { effect: [0, 1], n: [100, 400] }
replicates: 2000
methods:
  - { method: triggering, kappa: 0.5, support: [0, 6] }
