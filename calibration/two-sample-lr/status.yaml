title: Two groups, seen once at like or unlike times
design: two-group-status
vary: { unequalVisits: [false, true], hazardRatio: [1, 1.6], n: [50, 200] }
replicates: 2000
methods:
  - { method: two-sample-lr, replicates: 19 }
