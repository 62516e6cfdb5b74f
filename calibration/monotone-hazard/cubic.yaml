title: A hazard that rises, levels off and rises again
design: cubic-hazard
vary: { curvature: [0, 1], n: [100, 400] }
replicates: 2000
methods:
  - { method: monotone-hazard, model: smle, at: [0.05, 0.3, 0.6, 1] }
