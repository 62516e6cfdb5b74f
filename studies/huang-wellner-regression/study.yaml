# The paper prints no tables. The design is ours, and the figures come from a separate, model-written implementation
# of its estimators, so they check this code but are not the authors'.
paper: "Huang and Wellner (1997), Interval censored survival data: a review of recent progress (regression; figures not from the paper)"
scale: 5

jobs:
  regression:
    design: transformation-model
    parameters: { n: $n, model: $model, visits: $visits }
    methods:
      - { method: { $model: { ph: cox, po: proportional-odds } }, label: MLE, covariates: [x1, x2] }

rules:
  - job: regression
    term: $term
    measure: $quantity
    inferred: true
    note: Not a figure of the paper, which has none, but of a separate implementation.
