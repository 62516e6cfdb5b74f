# How many patients give 80% power, if treatment cuts the hazard to 0.6 and they are seen every 3 months for 2 years?
design: cohort
parameters:
  event: { law: weibull, median: 12, shape: 1.2 }
  ratio: 0.6
  visits: { every: 3, jitter: 0.5 }
  followUp: 24
  missed: 0.1
  dropout: 0.15
solve: { for: n, rejection: 0.8, between: [20, 2000] }
methods: [logrank]
