title: Prediction error by sample size (Figure 3 of Cho, Jewell and Kosorok, which has 300 replicates)
design: many-covariates
vary: { n: [100, 200, 400, 800, 1600] }
replicates: 10
methods:
  - { method: forest, label: ICRF-10, keep: last, replicates: 0 }
