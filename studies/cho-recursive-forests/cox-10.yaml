title: The Cox model on the data sets of methods.yaml that have 10 covariates
design: many-covariates
vary:
  setting: [nonlinear, informative-visits]
  visits: [1, 3]
replicates: 10
methods:
  - { method: cox, interval: none, covariates: [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10] }
