title: Six visits, on a grid, near it, or anywhere
design: competing-visits
vary: { jitter: [0, 0.1, 0.5], n: [100, 400] }
replicates: 2000
methods:
  - { method: competing-risks, at: [0.45, 0.5, 1.05, 2] }
