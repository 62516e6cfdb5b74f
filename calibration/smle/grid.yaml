title: Intervals from visits every three months
design: cohort
parameters:
  event: { law: weibull, median: 12, shape: 1.5 }
  followUp: 36
scenarios:
  - { visits: { every: 3 } }
  - { visits: { every: 3, jitter: 1 }, missed: 0.3, dropout: 0.5 }
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: smle, support: [0, 38], at: [3, 6, 10, 12, 24, 33], replicates: 40 }
