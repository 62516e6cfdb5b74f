paper: Duchesne and Stafford (2001), A kernel density estimate for interval censored data
scale: 5

jobs:
  bandwidths:
    design: bracketing-visits
    methods:
      - { method: kernel-density, label: iterated-kernel, search: { candidates: [$bandwidth] } }
      - {
          method: kernel-density,
          label: smoothed-turnbull,
          model: npmle-centre,
          search: { candidates: [$bandwidth] },
        }
  iterates:
    design: bracketing-visits
    methods:
      - { method: kernel-density, bandwidth: 1, integration: sampling, iterations: $iteration }
  starts:
    design: bracketing-visits
    methods:
      - {
          method: kernel-density,
          bandwidth: 1,
          integration: sampling,
          iterations: 10,
          trace: true,
          at:
            [
              0,
              0.25,
              0.5,
              0.75,
              1,
              1.25,
              1.5,
              1.75,
              2,
              2.25,
              2.5,
              2.75,
              3,
              3.25,
              3.5,
              3.75,
              4,
              4.25,
              4.5,
              4.75,
              5,
              5.25,
              5.5,
              5.75,
              6,
              6.25,
              6.5,
              6.75,
              7,
              7.25,
              7.5,
              7.75,
              8,
              8.25,
              8.5,
              8.75,
              9,
              9.25,
              9.5,
              9.75,
              10,
            ],
        }
  smoothed:
    design: bracketing-visits
    methods:
      - { method: kernel-density, bandwidth: 1, model: npmle-centre }

rules:
  - fitted: true
    note: The paper states neither its visit rate nor its grid. A rate of 0.5 and steps of 0.25 were chosen to fit these tables, so agreement is weak evidence.
  - where: { table: 1 }
    let:
      bandwidth:
        $h:
          {
            0.33: 0.333333,
            0.42: 0.416667,
            0.58: 0.583333,
            0.67: 0.666667,
            0.83: 0.833333,
            0.92: 0.916667,
            1.08: 1.083333,
            1.17: 1.166667,
            1.33: 1.333333,
            1.42: 1.416667,
            "*": $h,
          }
    job: bandwidths
  - {
      where: { table: 2 },
      job: { $method: { iterated-kernel: iterates, smoothed-turnbull: smoothed } },
    }
  - {
      where: { quantity: [kl, mse1, mse2] },
      measure: { $quantity: { kl: kl, mse1: squared_error, mse2: oracle_distance } },
    }
  - where: { quantity: cv }
    term: cross_validation
    measure: mean
    note: The paper's rule for leaving rows out is loose; here they are those that contain one innermost interval alone.
  - {
      where: { quantity: cv, method: iterated-kernel, h: 1.5 },
      note: It breaks a smooth run and is probably a misprint for -3.784.,
    }
  - {
      where: { quantity: kl, method: smoothed-turnbull, table: 1 },
      note: The paper's five infinite entries for this estimator are left out.,
    }
  - where: { quantity: squared_distance }
    job: starts
    term: start_distance
    at: $iteration
    measure: mean
    note: The paper does not state the range of its two starting densities; here it is that of the data.
  - { where: { quantity: contraction }, job: starts, measure: "contraction_${iteration}" }
  - where: { quantity: [squared_distance, contraction], iteration: [4, 5, 6, 7, 8, 9, 10] }
    note: Here the noise of sampling takes over. Ours, from fresh uniform draws, is about ten times the paper's, which does not say how it draws.
