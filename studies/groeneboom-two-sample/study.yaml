paper: Groeneboom (2012), Likelihood ratio type two-sample tests for current status data
scale: 0.15

jobs:
  rejections:
    design: two-group-status
    parameters:
      n: $per_group
      rate: $lambda
      shape: $alpha1
      secondShape: $alpha2
      hazardRatio: $theta
      unequalVisits: { $g2: { uniform: false, decreasing: true } }
    methods:
      - { method: two-sample-lr, model: [msle, npmle, sun, andersen-ronn], window: [0.1, 1.9] }

rules:
  - job: rejections
    term: two_sample_lr
    series: { $method: { SLR: msle, LR: npmle, U_N: sun, W_N: andersen-ronn } }
    measure: rejection
  - where: { method: [LR, U_N] }
    fitted: true
    note: Summed over the window only. The paper's formula sums over all rows, but its tables fit the window.
  - where: { method: SLR, g2: decreasing }
    note: The paper does not say what is done where the boundary kernel makes a smoothed count negative; here it is cut at 0.
  - where: { flag: duplicate_of_table_1 }
    note: The paper prints the very figure of Table 1 here, probably by mistake.
  - where: { flag: doubtful, method: U_N }
    note: The published power is lower than the two groups' shares of positives imply.
  - where: { flag: doubtful, method: W_N }
    note: The published power of 1 is out of line with the cells beside it.
