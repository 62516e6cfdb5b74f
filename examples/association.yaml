# How well is Kendall's tau estimated when each of two events is seen at two visits only?
design: clayton-pairs
vary: { association: [0.5, 2] }
replicates: 200
methods:
  - { method: copula, interval: none }
