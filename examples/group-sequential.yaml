# A trial in which progression is seen only at scans, every 8 weeks, and treatment starts to work after 16 weeks.
# How often does it stop early, and which test should it use? Times are in weeks.
design: cohort
parameters:
  n: 500
  arms: [{ name: placebo }, { name: active }]
  control: placebo
  event: { median: 36 }
  visits: { every: 8, jitter: 1 }
  followUp: 208
  missed: 0.05
  dropout: 0.15
  accrual: { until: [26, 78], rates: [1, 2] }
  analysis: { events: 340 }
vary:
  ratio: [1, { pieces: [16], ratios: [1, 0.6] }]
looks: { at: [0.5, 0.75, 1], spending: obrien-fleming, futility: [0.8, 0.5] }
alpha: 0.025
replicates: 1000
methods:
  - { method: logrank, alternative: less }
  - { method: logrank, label: late-weights, gamma: 1, alternative: less }
  - { method: logrank, label: max-combo, scores: max-combo, alternative: less }
