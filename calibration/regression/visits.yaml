title: A Weibull model, seen once, on a grid or sparsely
design: cohort
parameters:
  event: { law: weibull, median: 12, shape: 1.5 }
  ratio: 1.6
  followUp: 30
scenarios:
  - { visits: { once: [0, 30] } }
  - { visits: { every: 6 } }
  - { visits: { rate: 0.1 } }
vary: { n: [100, 400] }
replicates: 2000
methods:
  - {
      method: parametric,
      covariates: [group],
      model: ph,
      at: [9],
      quantiles: [0.5],
      profiles: [{ group: treated }],
    }
  - {
      method: piecewise-exponential,
      covariates: [group],
      at: [9],
      quantiles: [0.5],
      profiles: [{ group: treated }],
    }
  - { method: cox }
