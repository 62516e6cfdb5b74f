# Sicker subjects come more often. Unweighted visits understate survival; inverse-intensity weights do not.
design: fixed-marker
parameters: { n: 200, visitEffect: 0.8 }
replicates: 200
methods:
  - { method: weighted-visits, label: weighted, covariates: [a], visitCovariates: [a, v] }
  - { method: weighted-visits, label: unweighted, covariates: [a], weighting: none }
