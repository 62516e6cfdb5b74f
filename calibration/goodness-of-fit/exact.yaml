title: Visits at random times, with half of the events timed exactly
design: cohort
parameters:
  arms: [{ name: all }]
  event: { law: loglogistic, median: 8, shape: 2.5 }
  visits: { rate: 0.25, exact: 0.5 }
  followUp: 30
vary: { n: [100, 400] }
seed: 2
replicates: 2000
methods:
  - { method: goodness-of-fit, label: true-loglogistic, family: loglogistic, replicates: 19 }
  - { method: goodness-of-fit, label: false-weibull, family: weibull, replicates: 19 }
