title: Three like groups, and one that differs
design: decreasing-densities
vary: { lastRate: [1, 1.6], n: [35, 135] }
replicates: 2000
methods:
  - { method: decreasing-density-test, replicates: 19 }
