title: One visit, at any time, with smoothed curves
design: competing-status
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: competing-risks, model: smle, at: [0.25, 1, 2] }
