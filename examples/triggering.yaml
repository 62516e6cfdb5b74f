title: Does one event trigger another? The level and power of two tests
design: triggered-pairs
parameters: { n: 60 }
vary: { effect: [0, 1.5] }
replicates: 20
methods:
  - { method: triggering, kappa: 0.5 }
  - { method: event-order, kappa: 0.5, bandwidth: 0.45, cells: 30, replicates: 50, at: 1 }
