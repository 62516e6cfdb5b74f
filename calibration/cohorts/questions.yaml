title: Restricted means and standardised curves
design: cohort
parameters:
  n: 400
  event: { law: weibull, median: 12, shape: 1.5 }
  ratio: 1.6
  covariates: { x: { law: normal, ratio: 1.5 } }
  visits: { every: 3, jitter: 1 }
replicates: 2000
methods:
  - {
      method: parametric,
      covariates: [group, x],
      model: ph,
      standardise: group,
      rmst: 18,
      at: [12],
    }
  - {
      method: parametric,
      covariates: [group, x],
      label: spline,
      family: spline,
      model: ph,
      rmst: 18,
      at: [8, 16],
      profiles: [{ group: treated, x: 0 }],
    }
  - {
      method: parametric,
      covariates: [group, x],
      label: generalised-gamma,
      family: generalised-gamma,
      rmst: 18,
      at: [8, 16],
      profiles: [{ group: treated, x: 0 }],
    }
