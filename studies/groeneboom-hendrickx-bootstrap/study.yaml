paper: Groeneboom and Hendrickx (2017), The nonparametric bootstrap for the current status model
scale: 0.1

jobs:
  lengths:
    design: current-status
    parameters: { n: $n, event: $name }
    methods:
      - method: smle
        label: SMLE n^-1/5
        at: [0.5, 1, 1.5]
        bandwidth: local-mse
        search: { resampleSize: 50, pilot: 1, largest: 2 }
      - method: smle
        label: SMLE n^-1/4
        at: [0.5, 1, 1.5]
        bandwidth: local
        search: { resampleSize: 50, pilot: 1, largest: 2 }
      - {
          method: npmle,
          label: Banerjee-Wellner,
          at: [0.5, 1, 1.5],
          interval: banerjee-wellner,
          quantiles: [],
        }
      - { method: npmle, label: Sen-Xu, at: [0.5, 1, 1.5], interval: sen-xu, quantiles: [] }
  slopes:
    design: linear-status
    parameters: { n: $n, errors: $errors }
    methods:
      - { method: linear, label: SSE, covariates: [x], interval: $interval }
      - {
          method: linear,
          label: MRCE,
          covariates: [x],
          interval: $interval,
          model: rank-correlation,
        }
      - method: linear
        label: ESE
        covariates: [x]
        interval: $interval
        model: efficient-score
        bandwidth: $bandwidth

rules:
  - { where: { table: 1 }, job: lengths, term: cdf, at: $t, measure: width, scale: 0.04 }
  - where: { table: 1, method: SMLE* }
    fitted: true
    note: The paper gives neither its pilot nor its candidates; a pilot constant of 2 and candidates up to 4 fit this table.
  - where: { quantity: mean_length_misprint }
    note: The paper repeats the row above, that of n^(-1/5).

  - where: { table: [2, 3] }
    let:
      errors: { $table: { 2: bounded, 3: normal } }
      interval: { $quantity: { bootstrap*: basic-bootstrap, "*": wald } }
      # 0.5 n^(-1/7) and 9 n^(-1/7)
      bandwidth:
        $table:
          2: { $n: { 100: 0.259, 500: 0.2058, 1000: 0.1864, 5000: 0.1481 } }
          3: { $n: { 100: 4.662, 500: 3.704, 1000: 3.355, 5000: 2.666 } }
    job: slopes
    term: x
  - { where: { quantity: mean }, term: null, measure: mean_slope }
  - { where: { quantity: n_var }, measure: empirical_se, transform: square, times: $n }
  - { where: { quantity: n_mse }, measure: mse, times: $n }
  - { where: { quantity: "*_coverage*" }, measure: coverage }
  - { where: { table: [2, 3], quantity: "*_length*" }, measure: width }
  - where: { table: [2, 3], method: ESE }
    inferred: true
    note: The paper does not state the bandwidth of the efficient score.
  - where: { quantity: wald* }
    inferred: true
    note: The paper does not state the smoothers of its variance estimate. Perfectly separated samples have none here.
  - where: { quantity: bootstrap* }
    fitted: true
    note: The paper does not name its kind of interval; the basic one fits.
  - { where: { quantity: bootstrap*, n: 100 }, scale: 0.06 }
  - { where: { quantity: bootstrap*, n: [500, 1000] }, scale: 0.02 }
  - where: { quantity: bootstrap*, n: 1000, method: [MRCE, ESE] }
    scale: 0.001
    note: Each data set takes seconds, so this runs only with a larger --scale.
  - where: { quantity: bootstrap*, n: 5000, method: SSE }
    scale: 0.001
    note: Each data set takes seconds, so this runs only with a larger --scale.
  - where: { quantity: bootstrap*, n: 5000, method: [MRCE, ESE] }
    skip: The paper's thousand data sets of a thousand resamples take many CPU hours.
  - where: { table: 2, quantity: "*_misprint" }
    note: The paper repeats the figure of the ESE.
  - where: { quantity: limiting_n_var }
    skip: An integral under the true model, which no estimate gives exactly.
