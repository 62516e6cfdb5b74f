title: Two causes and three covariates, at five visits
design: competing-regression
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: fine-gray, at: [2] }
