title: The density and the hazard, from one visit
design: cohort
parameters:
  visits: { once: [0, 36] }
vary:
  event: [{ law: weibull, median: 12, shape: 1.5 }, { law: lognormal, median: 12, sdLog: 0.5 }]
  n: [100, 400]
replicates: 2000
methods:
  - {
      method: smle,
      label: density,
      curve: density,
      support: [0, 36],
      at: [2, 6, 12, 20],
      replicates: 40,
    }
  - {
      method: smle,
      label: hazard,
      curve: hazard,
      support: [0, 36],
      at: [2, 6, 12, 20],
      replicates: 40,
    }
