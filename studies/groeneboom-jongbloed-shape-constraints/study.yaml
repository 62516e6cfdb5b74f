paper: Groeneboom and Jongbloed (2014), Nonparametric Estimation under Shape Constraints
scale: 0.2

jobs:
  two-visits:
    design: two-uniform-visits
    parameters: { n: $n }
    methods:
      # n^(-1/5)
      - { method: smle, bandwidth: 0.251189, boundary: none, interval: none }
  mice:
    data: mice-lung-tumour.csv
    methods:
      - method: two-sample-lr
        model: npmle
        window: all
        support: [0, 1008]
        pilotBandwidth: 370.1
        resampleFrom: { $bootstrap: { MLE: npmle, SMLE: smle } }
        replicates: 10000
  actg181:
    data: actg181.csv
    columns: { left1: cmv_left, right1: cmv_right, left2: mac_left, right2: mac_right }
    closed: both
    methods: [bivariate-npmle]
  rubella:
    data: rubella.csv
    methods:
      - method: smle
        at: [20, 35]
        bandwidth: local-mse
        interval: none
        # A pilot bandwidth of 10, and candidates up to 27.
        search: { resampling: smooth, pilot: 0.3704, largest: 1, replicates: 10000 }
  hazard:
    design: cubic-hazard
    parameters: { n: $n, curvature: $d, supportQuantile: $a_quantile }
    alpha: 0.1
    methods:
      # n^(-1/5)
      - {
          method: monotone-hazard-test,
          label: T,
          model: smooth-bootstrap,
          bandwidth: 0.457305,
          replicates: 199,
        }
      - { method: monotone-hazard-test, label: T_prime, model: constant, replicates: 199 }
      - { method: monotone-hazard-test, label: D, model: durot, replicates: 199 }
  densities:
    design: decreasing-densities
    parameters: { n: $per_group, rate: $lambda }
    methods:
      - method: decreasing-density-test
        model: [pairwise, pooled]
        resampleFrom: { $bootstrap: { grenander: npmle, smooth: smle } }
        replicates: 99

rules:
  - { where: { table: "11.1" }, job: two-visits, term: cdf, at: $t }
  - where: { table: "11.1", quantity: n_variance }
    measure: empirical_se
    transform: square
    times: $n
    fitted: true
    note: The table fits the smoothed estimate without its correction at the ends.
  - where: { quantity: n_variance_asymptotic }
    skip: The solution of an integral equation under the true model, which no estimate gives.

  - { where: { data: mice, quantity: statistic }, let: { bootstrap: SMLE } }
  - where: { data: mice }
    job: mice
    term: two_sample_lr
    measure: { $quantity: { statistic: statistic, p_value: p } }
    note: The book leaves tied times unpooled, in the order of its table, which gives 2.5580. The maximum likelihood estimate pools them.
  - where: { data: rubella }
    job: rubella
    term: bandwidth
    at: $t
    measure: estimate
    tolerance: 10%
    inferred: true
    note: The book's recipe, with its triweight kernel, gives 11 and 20 in a separate program too, with or without a correction at 0. The criterion is flat, and only 6% higher at the book's values. Those are near what a wider kernel gives (Epanechnikov 8 and 14.5, uniform 7 and 11), so its figure may have used one.
  - where: { method: [Chernoff, LR_limit, boundary_kernel] }
    skip: A constant of a limit law or of a kernel, and not the result of a job.

  - { where: { table: "7.2" }, job: actg181, term: mass, at: $cmv, at2: $mac, measure: estimate }
  - where: { table: "7.3" }
    skip: A timing on the authors' machine. The benchmark times `competing-risks` on this design.

  - where: { table: ["9.1", "9.2", "9.3", "9.4"] }
    job: hazard
    term: monotone_hazard_test
    measure: rejection
    scale: 0.25
    note: 199 resamples in place of the book's 2000, which costs a little power.
  - where: { table: ["9.1", "9.2", "9.3", "9.4"], method: T }
    inferred: true
    note: The book does not say how the hazard is continued for smoothing. It is taken as 0 left of 0, and flat after the end. In Table 9.3 the power is then about 0.03 below the book's.
  - where: { table: ["9.1", "9.2", "9.3", "9.4"], method: D }
    inferred: true
    note: The gap is taken at the left limits of the cumulative hazard, which equation 9.7 does not show.
  - where: { method: U }
    skip: The weight, the power and the pilot bandwidth of Hall and Van Keilegom's test are not stated.
  - where: { table: "9.5" }
    job: densities
    term: decreasing_density_test
    series: { $method: { S1: pairwise, S2: pooled } }
    measure: rejection
    scale: 0.05
    note: 99 resamples in place of the book's 10,000.
