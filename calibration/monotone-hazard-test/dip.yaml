title: An increasing hazard, and one that dips before a steep rise
design: cubic-hazard
vary: { n: [100, 400], curvature: [0, -1] }
replicates: 2000
methods:
  - { method: monotone-hazard-test, replicates: 99 }
