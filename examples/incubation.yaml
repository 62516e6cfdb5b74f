# The time between two events that are both seen only at visits: do midpoints cost anything when visits are often missed?
title: Midpoints against the likelihood for a doubly interval-censored time
design: successive-events
parameters: { n: 250, logOdds: -6 }
vary: { missed: [0, 0.7] }
replicates: 200
methods:
  - { method: doubly-interval, label: likelihood }
  - { method: doubly-interval, model: midpoint, label: midpoint }
