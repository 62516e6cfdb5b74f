# With three visits, some missed, what is lost by putting each event at the middle or the end of its interval?
design: scheduled-visits
parameters: { n: 200, visits: 3, missed: 0.4, shape: 1.5, effect: 0.8 }
replicates: 200
methods:
  - { method: piecewise-exponential, label: full, covariates: [x] }
  - { method: piecewise-exponential, label: midpoint, model: midpoint, covariates: [x] }
  - { method: piecewise-exponential, label: right end, model: right-end, covariates: [x] }
