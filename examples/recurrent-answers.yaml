# A recurring event, seen as yes or no between visits. Logistic GEE overstates the log rate ratios.
design: recurrent-answers
replicates: 200
methods:
  - { method: repeated-status, covariates: [x1, x2] }
  - { method: repeated-status, label: gee, covariates: [x1, x2], model: gee }
