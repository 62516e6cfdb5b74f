paper: Pantoja Galicia (2007), Interval censoring and longitudinal survey data
scale: 30

jobs:
  # With exact times and a window that holds them all, the first event's time is a standard exponential sample.
  exponential:
    design: triggered-pairs
    parameters: { n: $n, hazards: [1, 1], window: 1000, steps: [0, 0] }
    columns: { x: left1 }
    methods:
      - {
          method: boundary-density,
          label: Silverman rule,
          model: uncorrected,
          bandwidth: silverman,
          at: 0,
        }
      - { method: boundary-density, label: boundary local linear with LSCV, at: 0 }

rules:
  - where: { data: "*" }
    skip: The records are confidential files of Statistics Canada, and the thesis prints none.
  - where: { table: text-2.5.1 }
    job: exponential
    term: bandwidth
    measure: mean
    inferred: true
    note: The thesis drew one sample, so only a gross error would show. It does not state the bandwidths that it searched.
