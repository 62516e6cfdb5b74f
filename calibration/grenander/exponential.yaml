title: Exponential values, steep or gentle
design: decreasing-densities
parameters:
  groups: 1
vary: { rate: [1, 2.5], n: [100, 400] }
replicates: 2000
methods:
  - { method: grenander, at: [0.3, 1, 2] }
