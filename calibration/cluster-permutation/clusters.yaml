title: Fifteen clusters a group, of equal or of informative size
design: clustered-measurements
vary: { sizes: [rectangular, informative], effect: [0, 0.8] }
replicates: 2000
methods:
  - { method: cluster-permutation, replicates: 99 }
