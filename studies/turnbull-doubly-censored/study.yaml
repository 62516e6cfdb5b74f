paper: Turnbull (1972), Non-parametric estimation of a survivorship function with doubly censored data

jobs:
  iterates:
    data: turnbull-table3.csv
    methods:
      - {
          method: doubly-censored,
          curve: survival,
          start: product-limit,
          tolerance: 0.001,
          trace: true,
        }
  maximum:
    data: turnbull-table3.csv
    methods: [doubly-censored]

rules:
  - where: { table: III }
    job: iterates
    term: { $quantity: { survival: survival, adjusted_deaths: adjusted_events } }
    series: "iteration ${iteration}"
    at: $time
    measure: estimate
  - where: { iteration: final }
    series: null
    note: The paper says three iterations; its stopping rule, which is used here, ends at the fourth.
  - {
      where: { table: section6 },
      job: maximum,
      term: covariance,
      at: $i,
      at2: $j,
      measure: estimate,
      times: 1000,
    }
