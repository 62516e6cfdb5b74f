paper: Huang and Wellner (1997), Interval censored survival data, a review of recent progress
scale: 1

jobs:
  spread:
    design: uniform-visits
    parameters: { n: $n, visits: { $seen: { once: 1, twice: 2 } } }
    replicates: 1000
    methods:
      - { method: npmle, interval: none, at: $t, quantiles: [] }

rules:
  - job: spread
    term: cdf
    measure: empirical_se
    times: 12.59921 # the cube root of n
    tolerance: 5%
    inferred: true
    note: The paper prints no tables. The design is ours, and the figure is the standard deviation of the theorem's limit for it, which a finite sample only nears.
  - where: { method: one-step }
    term: null
    measure: one_step_mse
    times: 158.7401 # n to the power 2/3
    tolerance: 10%
    note: Theorem 2.2 is stated for this estimator. The figure is the square of the one above.
