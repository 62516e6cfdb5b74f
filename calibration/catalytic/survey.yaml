title: A serosurvey of ages 1 to 40, with an imperfect test
design: cohort
parameters:
  event: { law: exponential, median: 15 }
  ratio: 1.6
  visits: { once: [1, 40] }
  sensitivity: 0.9
  specificity: 0.95
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: catalytic, covariates: [group], at: [10] }
