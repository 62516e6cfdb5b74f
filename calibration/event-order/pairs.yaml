title: Independent events, and a first that triggers the second
design: triggered-pairs
vary: { n: [100, 400], effect: [0, 1] }
replicates: 2000
methods:
  - { method: event-order, cells: 30, replicates: 50, at: [3] }
