title: A shared gamma frailty
design: cohort
parameters:
  n: 400
  event: { law: weibull, median: 12, shape: 1.5 }
  ratio: 1.6
  covariates: { x: { law: normal, ratio: 1.5 } }
  visits: { every: 3, jitter: 1 }
  clusters: { size: 4, frailty: gamma, variance: 0.5 }
replicates: 2000
methods:
  - {
      method: parametric,
      covariates: [group, x],
      model: ph,
      at: [8, 16],
      profiles: [{ group: treated, x: 0 }],
    }
