paper: Bouaziz, Brunel and Comte (2019), Nonparametric survival function estimation for data subject to interval censoring case 2
scale: 1

jobs:
  errors:
    design: recorded-visits
    parameters: { n: $n, event: $model, schedule: $schedule }
    methods:
      - { method: projection, label: laguerre, scale: 1, interval: none }
      - { method: npmle, label: npmle, interval: none }
      - { method: npmle, label: oracle, columns: { left: latent, right: latent }, interval: none }
      - method: smle
        label: smle
        boundary: none
        support: [0, 4]
        interval: none
        bandwidth: { $n: { 100: 0.398107, 300: 0.319577, 1000: 0.251189 } } # n^(-1/5)

rules:
  - { where: { scenario: 1 }, let: { schedule: late } }
  - { where: { scenario: 2 }, let: { schedule: following } }
  - { where: { scenario: 3 }, let: { schedule: close } }
  - { where: { scenario: 4 }, let: { schedule: apart } }
  - job: errors
    measure: grid_mse
    times: 1000
    note: The error is averaged over the multiples of 0.04 in the paper's range, not over 100 points of it.
  - where: { method: laguerre }
    inferred: true
    note: The paper states neither its candidate dimensions (1 to 10 here) nor whether it scores the corrected curve (it is here).
  - {
      where: { method: [npmle, smle] },
      inferred: true,
      note: Each mass is put at the right end of its interval.,
    }
  - {
      where: { model: beta },
      note: "The tables head this law Beta(5, 2); the text has Beta(2, 5), which is used.",
    }
  - where: { table: 3, method: laguerre, model: weibull, n: 1000 }
    note: The corrected curve's error is about 1.03, whether the largest dimension is 4, 6 or 10. The uncorrected curve's is 1.15, give or take 0.1, so the paper may have scored that.
  - where: { table: 1, method: laguerre, n: 100, schedule: late }
    note: The beta prime cell of this row repeats another column of the paper, and is left out.
  - where: { method: logconcave }
    skip: The published errors for the Weibull and beta prime laws are ten times the others, and appear to reflect the software used.
