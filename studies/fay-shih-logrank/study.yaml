paper: Fay and Shih (2012), Weighted logrank tests for interval censored data when assessment times depend on treatment

jobs:
  bladder:
    data: fay-shih-bladder.csv
    methods:
      - { method: logrank, label: PCLT, scores: $scores }
      - { method: logrank, label: pMC, scores: $scores, inference: permutation }

rules:
  - where: { data: bladder }
    job: bladder
    term: logrank
    measure: { $quantity: { p_value: p, U: estimate } }
  - { where: { method: all }, label: PCLT }
  - { where: { method: [REI, Score, wsr*] }, skip: This route to a p-value is not implemented. }
  - { where: { flag: REI_values_swapped_in_paper }, note: The paper prints its two REI values swapped. }
  - { where: { example: "*" }, skip: No design generates this example. }
