title: Controls are seen every three months, and the treated likewise or just once
design: cohort
parameters:
  followUp: 24
  arms: [{ name: control, visits: { every: 3 } }, { name: treated }]
scenarios:
  - { arms.1.visits: { once: [0, 24] }, arms.1.share: 4 }
  - { arms.1.visits: { once: [0, 24] }, arms.1.share: 0.25 }
  - { arms.1.visits: { every: 3 }, arms.1.share: 4 }
vary: { n: [100, 400], ratio: [1, 1.6] }
replicates: 2000
methods:
  - { method: logrank, label: default }
  - { method: logrank, label: normal, inference: normal }
