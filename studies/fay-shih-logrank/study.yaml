# The bodies of the paper's Tables 2 and 3 are not in published.csv. level.yaml and power.yaml run their situations.
paper: Fay and Shih (2012), Weighted logrank tests for interval censored data when assessment times depend on treatment
scale: 1

jobs:
  bladder:
    data: fay-shih-bladder.csv
    methods:
      - { method: logrank, label: PCLT, inference: normal, scores: $scores }
      - { method: logrank, label: pMC, scores: $scores, inference: permutation, replicates: 999 }
      - { method: logrank, label: Score, scores: $scores, inference: score }
      - {
          method: logrank,
          label: wsrMC,
          scores: $scores,
          inference: wsr-permutation,
          replicates: 999,
        }
      - { method: logrank, label: wsrHLY, scores: $scores, inference: wsr-hly, replicates: 999 }
      - { method: logrank, label: wsrPCLT, scores: $scores, inference: wsr-normal, replicates: 999 }
      - {
          method: logrank,
          label: REI,
          scores: { $scores: { sun: wilcoxon, wilcoxon: sun } },
          inference: right-end,
        }
  example1:
    design: two-arm-visits
    parameters: { n: 5, schedule: single, unequalVisits: true }
    alpha: 0.025
    methods:
      - { method: logrank, scores: wilcoxon, inference: exact, alternative: greater }
  example2:
    design: two-arm-visits
    parameters: { n: 50, mean: 1, schedule: extra, unequalVisits: true }
    methods:
      - { method: logrank, label: midpoint, inference: midpoint }
      - { method: logrank, label: PCLT, inference: normal }
  example3:
    design: two-arm-visits
    parameters:
      { n: 500, mean: { $q2: { 0.001: 5, 0.01: 0.5 } }, schedule: early, unequalVisits: true }
    methods:
      - { method: logrank, inference: permutation, replicates: 99 }

rules:
  - where: { data: bladder }
    job: bladder
    term: logrank
    measure: { $quantity: { p_value: p, U: estimate } }
  - { where: { method: all }, label: PCLT }
  - where: { flag: REI_values_swapped_in_paper }
    note: The paper prints its two REI values swapped, so each is compared with the other scores' test.
  - { where: { example: "*" }, job: "example${example}", term: logrank, measure: rejection }
