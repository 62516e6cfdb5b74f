title: Two like groups, of whom a fifth have the event
design: cohort
parameters:
  event: { law: weibull, median: 12, shape: 1.5 }
  visits: { every: 2, jitter: 0.5 }
  followUp: 6
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: parametric, covariates: [group], model: ph }
  - { method: piecewise-exponential, covariates: [group] }
  - { method: cox }
  - { method: proportional-odds }
  - { method: logrank }
