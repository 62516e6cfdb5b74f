title: Subjects differ in rate, and the covariates have no effect
design: recurrent-answers
parameters: { frailty: 1, effects: [0, 0] }
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: repeated-status }
