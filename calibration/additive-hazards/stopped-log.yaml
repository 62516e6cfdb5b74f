title: A visit log that stops at the event, with a hazard that starts at 0
design: additive-visits
parameters:
  baseline: 0
  growth: 0.8
  effect: 0.3
  visitEffect: -0.3
  visitRates: [3, 3, 3, 3, 3]
  record: stopped-log
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: additive-hazards }
