title: Yearly visits, give or take a month
design: cohort
parameters:
  event: { law: weibull, median: 42, shape: 1.5 }
  visits: { every: 12, jitter: 1 }
  followUp: 96
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: npmle, at: [11, 23, 24, 24.7, 25, 47, 97], quantiles: [0.5] }
