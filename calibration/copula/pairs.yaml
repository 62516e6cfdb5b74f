title: Independent times, and Clayton's copula
design: clayton-pairs
scenarios:
  - { association: 0, n: 100 }
  - { association: 1, n: 100 }
replicates: 2000
methods:
  - { method: copula, at: [1], at2: [1], replicates: 30 }
