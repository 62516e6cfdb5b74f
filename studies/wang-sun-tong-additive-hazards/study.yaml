paper: Wang, Sun and Tong (2010), Regression analysis of case II interval-censored failure time data with the additive hazards model
scale: 1

jobs:
  visits:
    design: additive-visits
    parameters:
      n: $n
      effect: $beta
      visitEffect: $gamma
      latentSd: { $censoring: { noninformative: 0, informative: 0.25 } }
    methods:
      - { method: additive-hazards, covariates: [z] }
  cosmesis:
    data: bcos.csv
    methods:
      - method: additive-hazards
        model: visits
        covariates: [treatment]
        reference: { treatment: RadChem }
        visitEffects: $visit_model
        atRiskFrom: visit

rules:
  - where: { table: 1 }
    job: visits
    term: { $parameter: { beta: z, gamma: visit_effect } }
    measure: { $quantity: { bias: bias, sd: empirical_se, mean_se: model_se, coverage: coverage } }
  - where:
      { censoring: informative, parameter: beta, gamma: 0.5, beta: -0.5, quantity: [sd, mean_se] }
    note: Probably a misprint. It breaks the pattern of the non-informative columns.
  - where:
      { censoring: informative, parameter: beta, gamma: -0.5, beta: 0.5, quantity: [sd, mean_se] }
    note: Probably a misprint. It breaks the pattern of the non-informative columns.
  - where: { censoring: noninformative, parameter: beta, gamma: -0.5, beta: -0.5, quantity: bias }
    note: The sign may be a misprint.
  - where: { table: 2 }
    job: cosmesis
    term: { $parameter: { beta: treatment=Rad, "*": visit_effect } }
    at: { $parameter: { gamma1: 1, gamma2: 2, "*": null } }
    measure: { $quantity: { estimate: estimate, se: se, z: statistic, p_value: p } }
    tolerance: 5%
    inferred: true
    note: The paper does not say how it treats ties. Its smallest observation time is read as 0. A gap of about 1% is unexplained.
