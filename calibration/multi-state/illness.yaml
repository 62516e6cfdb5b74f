title: Illness and death, at yearly visits
design: cohort
parameters:
  event: { law: exponential, median: 4 }
  ratio: 1.6
  death: { rate: 0.06, afterEvent: 0.25, states: true }
  visits: { every: 1 }
  followUp: 6
vary: { n: [100, 400] }
replicates: 2000
methods:
  - {
      method: multi-state,
      transitions: ["1>2", "1>3", "2>3"],
      exact: [3],
      covariates: { "1>2": [group] },
      at: [3],
    }
