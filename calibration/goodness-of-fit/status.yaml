title: One visit each
design: cohort
parameters:
  arms: [{ name: all }]
  event: { law: lognormal, median: 8, sdLog: 0.6 }
  visits: { once: [1, 30] }
vary: { n: [100, 400] }
seed: 2
replicates: 2000
methods:
  - { method: goodness-of-fit, label: true-lognormal, family: lognormal, replicates: 19 }
  - { method: goodness-of-fit, label: false-exponential, family: exponential, replicates: 19 }
