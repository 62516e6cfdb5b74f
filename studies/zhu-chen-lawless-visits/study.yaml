paper: Zhu, Chen and Lawless (2022), Semiparametric analysis of interval-censored failure time data with outcome-dependent observation schemes
scale: 0.2

jobs:
  linear:
    design: fixed-marker
    parameters: { n: $n, effect: $beta, visitEffect: $gamma1 }
    methods:
      - {
          method: weighted-visits,
          label: IIV unstabilised,
          covariates: [a],
          bandwidth: $h,
          sensitivity: false,
        }
      - method: weighted-visits
        label: IIV stabilised
        covariates: [a]
        bandwidth: $h
        sensitivity: false
        weighting: stabilized
      - { method: weighted-visits, label: midpoint, covariates: [a], model: midpoint }
  quadratic:
    design: fixed-marker
    parameters: { n: $n, effect: $beta, visitEffect: $gamma1, quadratic: true }
    methods:
      - {
          method: weighted-visits,
          label: IIV wrong weight model,
          covariates: [a],
          bandwidth: $h,
          sensitivity: false,
        }
      - method: weighted-visits
        label: IIV correct weight model
        covariates: [a]
        visitCovariates: [a, v, "v:v"]
        bandwidth: $h
        sensitivity: false
  weighted:
    design: changing-marker
    parameters: { n: $n, informative: { $gamma1: { 0: false, 0.8: true } } }
    methods:
      - method: weighted-visits
        covariates: [a]
        model: ph
        bandwidth: $h
        sensitivity: false
        variance: bootstrap
        interval: { $quantity: { bias: none, sd: none, "*": wald } }
        replicates: 100
  unweighted:
    design: changing-marker
    parameters: { n: $n, informative: { $gamma1: { 0: false, 0.8: true } }, markerRows: false }
    methods:
      - method: cox
        covariates: [a]
        variance: { $quantity: { bias: information, sd: information, "*": bootstrap } }
        replicates: 100

rules:
  - where: { table: [1, 2, 3] }
    term: a
    measure: { $quantity: { bias*: bias, sd: empirical_se, mean_*: model_se, coverage: coverage } }
  - { where: { table: 1 }, job: linear }
  - where: { method: midpoint }
    inferred: true
    note: The published figures look like an artefact of ties. Counting one event for each distinct midpoint comes near them.
  - {
      where: { table: 2 },
      job: quadratic,
      inferred: true,
      note: The paper does not say whether these weights are stabilised.,
    }
  - {
      where: { table: 3 },
      inferred: true,
      scale: 0.05,
      note: The lag of the marker in the visit rate is our reading.,
    }
  - { where: { method: IIV Cox }, job: weighted }
  - { where: { method: semiparametric MLE }, job: unweighted }
  - { where: { quantity: bias_upper_bound }, skip: Printed only as a bound. }
  - { where: { table: text-4 }, skip: The psoriatic arthritis cohort is not public. }
