title: Monthly visits, of which 30% are missed
design: successive-events
parameters:
  missed: 0.3
  separated: false
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: doubly-interval, at: [12], quantiles: [0.5] }
