title: The paper's gentle curves, up to both ends
design: current-status
vary: { event: [uniform, exponential], n: [100, 400] }
replicates: 2000
methods:
  - { method: smle, support: [0, 2], at: [0.05, 0.2, 0.5, 1, 1.5, 1.8, 1.95], replicates: 50 }
