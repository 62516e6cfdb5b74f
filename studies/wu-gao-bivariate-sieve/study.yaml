paper: Wu and Gao (2011), Sieve estimation with bivariate interval censored data

jobs:
  estimates:
    design: clayton-pairs
    parameters: { n: $n, association: $alpha }
    methods:
      - { method: copula, label: sieve, interval: none }
      - { method: copula, label: npmle, interval: none, model: npmle }
  bootstrap:
    design: clayton-pairs
    parameters: { n: $n, association: $alpha }
    methods:
      - { method: copula, label: sieve }
      - { method: copula, label: npmle, model: npmle }
  surface:
    design: clayton-pairs
    parameters: { n: $n, association: $alpha }
    methods:
      - method: copula
        interval: none
        at:
          [
            0.1,
            0.2,
            0.3,
            0.4,
            0.5,
            0.6,
            0.7,
            0.8,
            0.9,
            1.0,
            1.1,
            1.2,
            1.3,
            1.4,
            1.5,
            1.6,
            1.7,
            1.8,
            1.9,
            2.0,
            2.1,
            2.2,
            2.3,
            2.4,
            2.5,
            2.6,
            2.7,
            2.8,
            2.9,
            3.0,
            3.1,
            3.2,
            3.3,
            3.4,
            3.5,
            3.6,
            3.7,
            3.8,
            3.9,
            4.0,
            4.1,
            4.2,
            4.3,
            4.4,
            4.5,
            4.6,
            4.7,
          ]
  cmv:
    data: wu-gao-cmv-blood-urine.csv
    columns:
      { left1: blood_left, right1: blood_right, left2: urine_left, right2: urine_right, group: cd4 }
    methods: [{ method: copula, support: [0, 21], at: [3, 6, 9, 12, 15, 18] }]

rules:
  - {
      where: { table: 1 },
      job: estimates,
      term: { $parameter: { alpha: association, tau: tau } },
      measure: bias,
    }
  - { where: { quantity: sd }, measure: empirical_se }
  - { where: { quantity: coverage }, job: bootstrap, scale: 0.1, measure: coverage }
  - {
      where: { quantity: mean_se },
      job: bootstrap,
      scale: 0.1,
      measure: { $parameter: { alpha: mean_se_association, tau: mean_se_tau } },
      term: null,
    }
  - where: { method: npmle }
    note: Fully converged, Turnbull's margins do as well as the splines; the paper's do far worse.
  - { where: { table: 2 }, job: surface, measure: surface_bias }
  - where: { quantity: mean_rmse }
    measure: surface_mse
    transform: root
    note: Ours is the root of the mean over the grid, which is a few percent above the paper's mean of the roots.
  - where: { data: cmv }
    job: cmv
    inferred: true
    note: The paper does not say where its splines end, and the estimates move with that.
  - {
      where: { table: 3 },
      term: survival,
      at: $blood,
      at2: $urine,
      measure: estimate,
      tolerance: 2%,
    }
  - {
      where: { quantity: alpha },
      term: association,
      series: $cd4,
      measure: estimate,
      tolerance: 2%,
    }
  - where: { quantity: [se, p_value, p_equal] }
    skip: It rests on one run of 200 resamples. A few wild ones decide the standard error, which varies up to threefold between runs.
