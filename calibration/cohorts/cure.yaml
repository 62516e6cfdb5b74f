title: A cured share
design: cohort
parameters:
  n: 400
  event: { law: weibull, median: 6, shape: 1.5 }
  ratio: 1.6
  covariates: { x: { law: normal, ratio: 1.5 } }
  visits: { every: 3, jitter: 1 }
  followUp: 30
  cured: 0.3
replicates: 2000
methods:
  - {
      method: parametric,
      covariates: [group, x],
      model: ph,
      at: [8, 16],
      profiles: [{ group: treated, x: 0 }],
    }
