title: The density and the hazard, from one visit and from a grid
design: cohort
parameters:
  event: { law: weibull, median: 12, shape: 1.5 }
  followUp: 36
vary: { visits: [{ once: [0, 36] }, { every: 3 }], n: [100, 400] }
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
