paper: Liang, Tong, Zeng and Wang (2017), Semiparametric regression analysis of repeated current status data
scale: 0.1

jobs:
  answers:
    design: recurrent-answers
    parameters:
      n: $n
      baseline: $rate
      schedule: { $simulation: { 1: regular, 2: irregular } }
      effects: [$beta1, $beta2]
    methods:
      - {
          method: repeated-status,
          label: short,
          covariates: [x1, x2],
          variance: profile,
          step: 0.5,
        }
      - { method: repeated-status, label: sieve, covariates: [x1, x2], variance: profile, step: 1 }
      - { method: repeated-status, label: long, covariates: [x1, x2], variance: profile, step: 3 }
      - { method: repeated-status, label: gee, covariates: [x1, x2], model: gee }

rules:
  - job: answers
    term: $covariate
    measure:
      { $quantity: { bias: bias, sd: empirical_se, mean_se*: model_se, coverage*: coverage } }
  - where: { simulation: 1 }
    let: { rate: { $case: { I: constant, II: rising } } }
    replicates: 500
    note: Every coverage is a multiple of 0.2%, so 500 replicates are assumed, not the stated 1000. The splines' order is not stated; ours are cubic.
  - {
      where: { table: 1-reassembled },
      note: These rows were scattered in our copy and put back by order and size.,
    }
  - { where: { quantity: [mean_se_c0.5, coverage_c0.5] }, label: short }
  - { where: { quantity: [mean_se_c3, coverage_c3] }, label: long }
  - where: { simulation: 2 }
    let: { rate: wavy }
    fitted: true
    note: The end of follow-up is not stated. A closing visit at 4 comes nearest.
  - where: { simulation: 2, method: gee }
    skip: Not the stated estimator. The bias is near that of a fit without an intercept, and the spread is evidently a mean squared error.
