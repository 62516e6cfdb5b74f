title: Right truncation
design: cohort
parameters:
  n: 400
  event: { law: weibull, median: 6, shape: 1.5 }
  ratio: 1.6
  covariates: { x: { law: normal, ratio: 1.5 } }
  visits: { every: 1 }
  truncation: { between: [8, 24] }
replicates: 2000
methods:
  - {
      method: parametric,
      covariates: [group, x],
      model: ph,
      at: [4, 8],
      profiles: [{ group: treated, x: 0 }],
    }
