paper: Loh, Arasan, Midi and Abu Bakar (2017), A parametric model for doubly interval censored lifetime
scale: 1

jobs:
  midpoints:
    design: successive-events
    parameters: { n: $size, missed: { $q: { 1: 0, 0.7: 0.3 } } }
    methods:
      - { method: doubly-interval, model: midpoint, level: $level, at: [12] }

rules:
  - { job: midpoints, let: { level: 0.95 } }
  - { where: { table: [2, 3, 4] }, let: { size: $n } }
  - { where: { table: [3, 4], alpha: 0.1 }, let: { level: 0.9 } }
  - where: { table: 1 }
    let: { size: 50 }
    measure:
      $quantity:
        {
          pct_DIC: percent_both_intervals,
          pct_DIC2: percent_interval_open,
          pct_IC: percent_one_exact,
          pct_RC: percent_exact_open,
          pct_UC: percent_both_exact,
        }
    inferred: true
    note: The paper does not say which sample size these shares come from; we use the smallest.
  - {
      where: { quantity: [bias_lambda, se_lambda, rmse_lambda, total_error_lambda] },
      term: log_odds,
    }
  - {
      where: { quantity: [bias_gamma, se_gamma, rmse_gamma, total_error_gamma] },
      term: log_odds_slope,
    }
  - where: { quantity: bias_* }
    measure: bias
    note: The bias comes from drawing again when both events fall between the same visits, not from the midpoints.
  - { where: { quantity: se_* }, measure: empirical_se }
  - { where: { quantity: rmse_* }, measure: mse, transform: root }
  - { where: { quantity: total_error_* }, measure: coverage, transform: complement }
  - where: { quantity: [left_error_*, right_error_*] }
    measure:
      $quantity:
        left_error_lambda: left_error_log_odds
        right_error_lambda: right_error_log_odds
        left_error_gamma: left_error_log_odds_slope
        right_error_gamma: right_error_log_odds_slope
  - where: { table: 3 }
    over: { n: [50, 250, 450], parameter: [log_odds, log_odds_slope], side: [left, right] }
    measure: "${side}_error_${parameter}"
    combine:
      $quantity:
        count_anticonservative: anticonservative
        count_conservative: conservative
        count_asymmetrical: asymmetrical
    note: A count of how many of Table 4's rates pass a threshold, so it moves with the borderline ones.
