title: Visits that depend on a marker of the risk
design: fixed-marker
vary: { n: [100, 400] }
estimands: [a]
replicates: 2000
methods:
  - { method: weighted-visits, covariates: [a], visitCovariates: [a, v] }
