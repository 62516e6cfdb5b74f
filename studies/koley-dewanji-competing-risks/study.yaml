paper: Koley and Dewanji (2016), Non-parametric maximum likelihood estimation of current status data with competing risks
scale: 0.5

jobs:
  # Support reduction reaches the same maximum as the paper's EM, in far fewer steps.
  grouped:
    design: grouped-causes
    parameters:
      n: $n
      event: { $table: { 2: falling-hazard, 3: rising-hazard, 4: three-causes, "*": exponential } }
      schedule: { $table: { 5: random, "*": fixed } }
    methods: [{ method: competing-risks, interval: wald, variance: observed }]
  menopause:
    data: menopause-by-age.csv
    methods: [{ method: competing-risks, counts: [operative, natural], algorithm: hazard-em }]

rules:
  - { job: grouped, term: cdf, series: $cause, at: $time }
  - { where: { quantity: abs_bias }, measure: bias, transform: absolute }
  - { where: { quantity: sd }, measure: empirical_se }
  - where: { quantity: mean_se }
    measure: "mean_se_${cause}_${time}"
    term: null
    series: null
    at: null
    inferred: true
    note: From the observed information, as the paper's section 5 has it. It does not say what it does where a hazard is 0; its equation 11 then omits a term, which we keep. Without that term some variances are negative, and the published means look as if those counted as 0.
  - where: { quantity: coverage }
    measure: coverage
    note: The printed coverage is at odds with the paper's own columns, where a standard error above the spread goes with coverage below 95%. It looks as if data sets with a negative variance counted as misses.
  - where: { table: [2, 3] }
    fitted: true
    note: The paper's rates do not give its table. The scale is chosen so that the times run from the 5% to the 95% quantile, as in Table 1. Several printed cells repeat their neighbours.
  - { where: { table: 2, n_per_time: 300 }, note: This block looks like 400 subjects a time. }
  - { where: { table: 5 }, note: The paper prints these times halved. }
  - where: { table: 6 }
    job: menopause
    measure: estimate
    tolerance: 0.00002
    note: The paper's text swaps the causes. Its two algorithms differ by up to 0.00001.
  - where: { table: 6, quantity: se }
    skip: Many hazards are 0 here, so the observed information is not positive definite and gives no standard errors.
