title: Prediction errors of forests and trees (Figure 1 of Cho, Jewell and Kosorok, which has 300 replicates)
design: many-covariates
vary:
  setting: [linear, nonlinear, non-proportional, dependent-visits, informative-visits, non-smooth]
  visits: [1, 3]
replicates: 10
methods:
  - { method: forest, label: ICRF, replicates: 0 }
  - &tree
    method: forest
    label: Fu smoothed
    recursions: 1
    split: logrank-scores
    start: npmle
    cuts: all
    tailCorrection: true
    replicates: 0
    trees: 1
    subsample: 1
    leafSize: 20
    splitCovariates: 25
  - { <<: *tree, label: Fu, bandwidth: 0 }
  - &bagged
    method: forest
    label: Yao smoothed
    recursions: 1
    split: logrank-scores
    start: npmle
    cuts: all
    tailCorrection: true
    replicates: 0
    subsample: 0.632
    replace: true
  - { <<: *bagged, label: Yao, bandwidth: 0 }
