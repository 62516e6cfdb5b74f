paper: Goodall (2007), Analysis of interval-censored failure time data with application to studies of HIV infection
scale: 0.1

jobs:
  limits:
    design: scheduled-visits
    parameters:
      n: $n
      shape: $shape
      missed: $p
      dropout: $loss
      rounding: outward
      anchor: $t
      survival: { $t: { 12: 0.75, 24: 0.5, 48: 0.25 } }
    methods:
      - { method: npmle, label: Wald-1, interval: wald-all, curve: survival, at: $t, quantiles: [] }
      - { method: npmle, label: Wald-2, interval: wald, curve: survival, at: $t, quantiles: [] }
      - { method: npmle, label: LR, interval: profile, curve: survival, at: $t, quantiles: [] }
  curves:
    design: scheduled-visits
    parameters: { n: $n, shape: $shape, missed: $p, visits: $v }
    methods:
      - { method: parametric, label: W, check: score, interval: none, at: 24, quantiles: [] }
      - { method: npmle, label: NPMLE, interval: none, at: 24, quantiles: [] }
      - { method: smoothed-em, label: SNP, model: innermost, interval: none, at: 24, quantiles: [] }
      - {
          method: smoothed-em,
          label: SNP2,
          model: all-intervals,
          interval: none,
          at: 24,
          quantiles: [],
        }
      - { method: smoothed-em, label: MKM, model: midpoint, interval: none, at: 24, quantiles: [] }
      - { method: smoothed-em, label: RKM, model: right-end, interval: none, at: 24, quantiles: [] }
  regression:
    design: scheduled-visits
    parameters: { n: $n, shape: $shape, missed: $p, visits: $v, effect: $beta, followUp: 26 }
    methods:
      - {
          method: parametric,
          label: W,
          check: score,
          model: ph,
          covariates: [x],
          at: 13,
          quantiles: [],
        }
      - { method: cox, label: F, check: score, covariates: [x], at: 13, quantiles: [] }
      - {
          method: piecewise-exponential,
          label: PE,
          covariates: [x],
          at: 13,
          quantiles: [],
          quantileInterval: delta,
        }
      - {
          method: piecewise-exponential,
          label: APE,
          model: approximate,
          quantileInterval: delta,
          covariates: [x],
          at: 13,
          quantiles: [],
        }
      - { method: piecewise-exponential, label: MCox, model: midpoint, covariates: [x] }
      - { method: piecewise-exponential, label: RCox, model: right-end, covariates: [x] }

rules:
  - inferred: true
    note: Read from a scan, so a few digits may be wrong; illegible cells are left out. The rounding of visit times is inferred.
  - { where: { quantity: coverage_pct }, measure: coverage, times: 100 }

  - { where: { table: [2.2a, 2.2b] }, job: limits, term: survival }
  - {
      where: { table: 2.2b },
      note: Loss to follow-up is taken to be equally likely before each visit.,
    }
  - { where: { table: [2.2a, 2.2b], method: NPMLE }, label: Wald-2 }
  - { where: { quantity: bias_x1000 }, measure: bias, times: 1000 }
  - { where: { quantity: empirical_se }, measure: empirical_se }
  - { where: { quantity: mean_se }, measure: mean_se, term: null }
  - where: { quantity: mean_se }
    note: Our Wald-1 errors run about 20% below the thesis's and our Wald-2 errors about 4%, most at p = 0.4. There our estimates also vary up to a tenth less than its own, so its data seem to hold less information than its design gives. With 60% of visits missed, one such scenario came within 7% on all three errors.
  - where: { table: 2.3 }
    over:
      {
        n: [100, 200, 400, 800],
        t: [12, 24, 48],
        shape: [0.6, 1, 1.5],
        p: [0.2, 0.4],
        loss: [0, 0.1],
      }
    job: limits
    term: survival
    measure: coverage
    times: 100
    note: The thesis prints the 10% loss to follow-up as 40.
  - where: { table: 2.3, method: Wald-1 }
    note: Our Wald-1 errors are smaller than the thesis's in Tables 2.2a and 2.2b, and the limits cover about half a point less.

  - where: { table: 3.1 }
    job: curves
    measure: trimmed_hazard_error
    scale: 0.05
    note: The thesis gives neither the study's length (48 here) nor what it does where an estimate of survival is 0 (0.01 here). Its 10% trimming is taken to be at each end.

  - where: { table: 4.1 }
    job: regression
    term: x
    scale: 0.04
    fitted: true
    note: The text gives survival 0.05 at the end to x = 0, but only giving it to x = 1 yields the table.
  - { where: { table: 4.1, quantity: [bias, mse] }, measure: $quantity }
  - {
      where: { quantity: mse },
      note: "On few replicates a mean square is skewed, so a few cells in a hundred differ by chance.",
    }

  - { where: { table: [4.2, 4.3] }, skip: The Delta and CHIPS data are not public. }
