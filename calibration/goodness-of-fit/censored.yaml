title: Jittered quarterly visits, with 60% right-censored
design: cohort
parameters:
  arms: [{ name: all }]
  event: { law: weibull, median: 20, shape: 1.5 }
  visits: { every: 3, jitter: 1 }
  followUp: 18
  dropout: 0.15
vary: { n: [100, 400] }
seed: 2
replicates: 2000
methods:
  - { method: goodness-of-fit, label: true-weibull, family: weibull, replicates: 19 }
  - { method: goodness-of-fit, label: false-exponential, family: exponential, replicates: 19 }
