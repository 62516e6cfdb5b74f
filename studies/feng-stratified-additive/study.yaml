paper: Feng, Yuan and Zhao, A test against the stratified additive hazards model
scale: 0.08

jobs:
  strata:
    design: additive-strata
    parameters:
      n: $per_stratum
      baselines: [$hazard1, $hazard2]
      covariate: $z
      effect: $beta
      visitEffect: $gamma
    methods:
      - { method: stratum-test, covariates: [z] }
  haemophilia:
    data: hemophilia_hiv.csv
    columns: { stratum: dose }
    methods:
      - method: stratum-test
        covariates: [dose]
        conversion: { $conversion: { I: extremes, II: median-after, III: median-before } }

rules:
  - { where: { table: [1, 2] }, job: strata, term: stratum_test, measure: rejection }
  - where: { z: normal, beta: 0.5 }
    inferred: true
    note: The hazard can be negative here, and the paper does not say what it then does.
  - where: { table: text-5 }
    job: haemophilia
    term: stratum_test
    measure: { $quantity: { statistic: statistic, p_value: p } }
    inferred: true
    note: No reading of the conversion rules gives the published figures. They may carry the wrong sign that section 3 gives A_beta.
  - where: { conversion: II, quantity: p_value }
    note: The tail of the printed statistic is 0.00055.
