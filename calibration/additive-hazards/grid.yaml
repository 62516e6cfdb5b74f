title: Quarterly visits, some missed, a falling hazard and no effect
design: cohort
parameters:
  event: { law: weibull, median: 30, shape: 0.7 }
  visits: { every: 3 }
  followUp: 24
  missed: 0.2
  dropout: 0.2
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: additive-hazards }
