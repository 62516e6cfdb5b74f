title: Subjects differ in rate, and the covariates have effects
design: recurrent-answers
parameters: { frailty: 1, effects: [0.5, 0.3] }
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: repeated-status }
