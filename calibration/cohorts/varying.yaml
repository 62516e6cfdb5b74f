title: A covariate that changes at visits
design: cohort
parameters:
  n: 400
  event: { law: weibull, median: 12, shape: 1.5 }
  ratio: 1.6
  covariates: { x: { law: normal, ratio: 1.5, changes: 0.5 } }
  visits: { every: 3, jitter: 1 }
replicates: 2000
methods:
  - { method: parametric, covariates: [group, x], model: ph }
  - { method: piecewise-exponential, covariates: [group, x], pieces: 8 }
  - { method: cox }
