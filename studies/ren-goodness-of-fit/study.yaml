paper: Ren (2003), Goodness of fit tests with interval censored data
scale: 1

jobs:
  statistic:
    design: linked-visits
    parameters:
      n: $n
      event: $design
      cutoffs:
        $table:
          1:
            $design:
              exponential:
                [
                  0.049818,
                  0.060394,
                  0.070873,
                  0.081346,
                  0.090635,
                  0.099284,
                  0.10916,
                  0.119359,
                  0.12968,
                  0.141144,
                  0.155332,
                  0.170091,
                  0.187482,
                  0.209727,
                  0.238128,
                  0.26822,
                  0.307563,
                  0.365021,
                  0.463432,
                  0.716075,
                ]
              normal:
                [
                  0.049516,
                  0.06041,
                  0.069615,
                  0.079429,
                  0.090035,
                  0.099979,
                  0.109021,
                  0.119893,
                  0.131418,
                  0.1441,
                  0.158298,
                  0.17619,
                  0.197282,
                  0.220952,
                  0.246602,
                  0.276236,
                  0.318523,
                  0.384534,
                  0.49116,
                  0.744601,
                ]
          2:
            $design:
              exponential:
                [
                  0.051116,
                  0.061572,
                  0.071821,
                  0.08082,
                  0.090404,
                  0.099193,
                  0.108551,
                  0.119536,
                  0.130704,
                  0.141789,
                  0.155115,
                  0.171021,
                  0.188747,
                  0.208789,
                  0.232366,
                  0.26631,
                  0.308877,
                  0.373341,
                  0.471307,
                  0.720468,
                ]
              normal:
                [
                  0.050676,
                  0.061688,
                  0.071369,
                  0.081972,
                  0.093068,
                  0.102985,
                  0.113126,
                  0.124431,
                  0.13586,
                  0.14722,
                  0.161682,
                  0.178973,
                  0.199824,
                  0.220568,
                  0.243649,
                  0.275699,
                  0.320523,
                  0.378826,
                  0.488538,
                  0.719518,
                ]
    methods:
      - method: goodness-of-fit
        label: LB simple
        family: $design
        parameters: { $design: { exponential: { rate: 1 }, normal: { mean: 0, sd: 1 } } }
        inference: leveraged-once
        sizeRule: sampled
        replicates: 1
      - {
          method: goodness-of-fit,
          label: LB family,
          family: $design,
          inference: leveraged-once,
          sizeRule: sampled,
          replicates: 1,
        }
  limit: # a critical value does not depend on the data
    data: hiv-haemophilia.csv
    methods:
      - { method: goodness-of-fit, inference: leveraged, alpha: $upper_tail }
  hiv:
    data: hiv-haemophilia.csv
    methods:
      - { method: goodness-of-fit, inference: leveraged, family: $family }

rules:
  - { where: { table: [1, 2], design: "*" }, job: statistic }
  - where: { quantity: share_below }
    measure: "below ${point}"
    note: The paper prints the percentile, here `point`. The share of statistics below it is compared, as that has a known error.
  - { where: { quantity: mean_m }, term: resample_size, measure: mean }
  - { where: { limit: W }, job: limit, term: critical_value, measure: estimate, tolerance: 0.00001 }
  - where: { quantity: mean_N }
    skip: N grows without bound as p_n nears the level, so its mean depends on a cap that is not stated.
  - { where: { data: hiv }, job: hiv }
  - where: { data: hiv, quantity: m }
    term: resample_size
    measure: estimate
    tolerance: 1
    note: The paper's m rests on a variance from 30 random samples, ours on the exact one.
  - where: { data: hiv, family: exponential, quantity: m }
    note: Equation 18 gives 4, the whole part of the cube root of 104, whatever that variance is.
  - {
      where: { data: hiv, quantity: [N, threshold, W_bar] },
      skip: "One run of a randomised test, at an m that is not ours.",
    }
