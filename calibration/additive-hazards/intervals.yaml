title: Intervals alone, with a rising baseline and visits that come faster with z
design: additive-visits
parameters:
  baseline: 0.3
  growth: 1
  effect: 0.5
  visitRates: [4, 4, 4, 4, 4, 4]
  record: intervals
vary: { n: [100, 400], covariate: [bernoulli, uniform] }
replicates: 2000
methods:
  - { method: additive-hazards }
