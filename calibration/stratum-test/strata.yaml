title: Strata of equal hazards, and of unequal ones
design: additive-strata
vary: { baselines: [[2, 2], [2, 3]], n: [50, 200] }
replicates: 2000
methods:
  - { method: stratum-test, covariates: [z] }
