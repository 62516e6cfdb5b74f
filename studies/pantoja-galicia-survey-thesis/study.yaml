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
  # Two independent times of variance 1, for which the thesis's rule is stated.
  pairs:
    design: triggered-pairs
    parameters: { n: $n, hazards: [1, 1], effect: 0, window: 1000, steps: [0.01, 0.01] }
    replicates: 10
    methods:
      - { method: event-order, support: [0, 16], cells: 60, interval: none, at: 1 }

rules:
  - where: { data: "*" }
    skip: The records are confidential files of Statistics Canada, and the thesis prints none.
  - where: { table: text-2.5.1 }
    job: exponential
    term: bandwidth
    measure: mean
    inferred: true
    note: The thesis drew one sample, so only a gross error would show. It does not state the bandwidths that it searched.
  - where: { method: normal reference rule }
    skip: null
    job: pairs
    term: bandwidth
    series: first
    measure: mean
    replicates: 1
    inferred: true
    note: The thesis's rule depends on the number of respondents alone. Ours scales it by the spread of the times, so it is run on times of variance 1.
