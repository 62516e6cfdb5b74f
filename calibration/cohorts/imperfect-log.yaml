title: An imperfect test at every visit
design: cohort
parameters:
  n: 400
  event: { law: weibull, median: 12, shape: 1.5 }
  ratio: 1.6
  covariates: { x: { law: normal, ratio: 1.5 } }
  visits: { every: 6, jitter: 2 }
  sensitivity: 0.85
  specificity: 0.98
replicates: 2000
methods:
  - {
      method: parametric,
      covariates: [group, x],
      model: ph,
      at: [8, 16],
      profiles: [{ group: treated, x: 0 }],
    }
  - { method: cox }
