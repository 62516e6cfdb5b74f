title: A Weibull curve, seen once, on a grid or sparsely
design: cohort
parameters:
  arms: [{ name: all }]
  event: { law: weibull, median: 12, shape: 1.5 }
  followUp: 30
scenarios:
  - { visits: { once: [0, 30] } }
  - { visits: { every: 6 } }
  - { visits: { rate: 0.1 } }
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: msle, support: [0, 30], at: [3, 12, 20] }
