# The strata share one hazard. If one is visited faster, `stratum_test` rejects all the same, and `visit_test` gives that away.
design: additive-strata
vary: { visitRatio: [1, 2] }
replicates: 200
methods:
  - { method: stratum-test, covariates: [z] }
