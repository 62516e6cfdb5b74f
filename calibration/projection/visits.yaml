title: Two recorded visits
design: recorded-visits
vary: { event: [lognormal, weibull, beta], n: [100, 400] }
replicates: 2000
methods:
  - { method: projection, at: [0.3, 1, 2, 3] }
