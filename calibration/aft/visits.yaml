title: Visits at random times
design: cohort
parameters:
  event: { law: lognormal, median: 8, sdLog: 0.8 }
  model: aft
  ratio: 1.5
  visits: { rate: 0.2 }
  followUp: 24
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: aft, replicates: 30 }
