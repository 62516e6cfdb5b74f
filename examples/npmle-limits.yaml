# How often do the NPMLE's kinds of limits hold the truth, when each subject is seen twice?
design: uniform-visits
parameters: { visits: 2, n: 200 }
replicates: 200
methods:
  - { method: npmle, label: likelihood ratio, quantiles: [0.5] }
  - { method: npmle, label: Wald, interval: wald, quantiles: [0.5] }
  - { method: npmle, label: Chernoff, interval: chernoff, quantiles: [] }
