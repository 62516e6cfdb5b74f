title: Two groups that do not differ, with skewed event times
design: cohort
parameters:
  event: { law: lognormal, median: 10, sdLog: 0.7 }
  visits: { once: [1, 40] }
vary: { n: [100, 400] }
seed: 2
replicates: 2000
methods:
  - { method: linear, replicates: 40 }
