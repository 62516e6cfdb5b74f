# The paper gives its simulation results as figures only. The jobs beside this file redraw them.
paper: Cho, Jewell and Kosorok (2022), Interval censored recursive forests
scale: 200

jobs:
  generator:
    design: many-covariates
    parameters: { setting: $law, testRows: 1 }
    methods:
      - { method: forest, trees: 1, recursions: 1, leafSize: 300, replicates: 0, at: 1 }

rules:
  - let:
      law:
        $scenario:
          {
            1: linear,
            2: nonlinear,
            3: non-proportional,
            4: dependent-visits,
            5: informative-visits,
            6: non-smooth,
          }
  - job: generator
    measure: location_variance
    replicates: 1
    inferred: true
    note: Taken to be the variance in one sample of 300.
  - where: { scenario: [4, 5] }
    note: The table prints the correlations of scenarios 4 and 5 the other way round from the authors' scripts; its variances side with the scripts.
