# Run: betwixt run comparison.yaml --plugin survreg.R --plugin plugin.ts
title: A shortcut, a built-in method and R's survreg
design: cohort
parameters:
  event: { law: weibull, median: 12, shape: 1.5 }
  model: aft
  followUp: 48
vary:
  n: [50, 100, 200]
  ratio: [1, 1.5]
  visits.every: [1, 3, 6, 12]
replicates: 200
estimands: [group=treated]
reference: parametric
methods:
  - { method: parametric, covariates: [group] }
  - survreg
  - log-midpoints
