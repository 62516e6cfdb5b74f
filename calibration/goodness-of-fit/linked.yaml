title: Ren's two linked visits, of which the first mostly comes before time 0
design: linked-visits
vary: { n: [100, 400] }
seed: 2
replicates: 2000
methods:
  - { method: goodness-of-fit, label: true-exponential, family: exponential, replicates: 19 }
