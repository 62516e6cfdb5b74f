# Do the Wald intervals of a Weibull regression hold in small samples? Each scenario runs until its coverage is known to 0.5%.
title: Coverage of a regression coefficient
design: cohort
parameters:
  event: { law: weibull, median: 12, shape: 1.5 }
  ratio: 0.6
  covariates: { age: { law: normal, mean: 60, sd: 10, ratio: 1.03 } }
vary: { n: [30, 60, 120], visits.every: [3, 8] }
precision: { coverage: 0.005 }
methods:
  - { method: parametric, model: ph, covariates: [group, age] }
