title: Proportional odds, seen once or on a grid
design: cohort
parameters:
  event: { law: loglogistic, median: 12, shape: 2 }
  model: po
  ratio: 2
  followUp: 30
scenarios:
  - { visits: { once: [0, 30] } }
  - { visits: { every: 6 } }
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: proportional-odds }
