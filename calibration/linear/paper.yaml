title: The paper's bounded errors, and normal ones
design: linear-status
vary: { n: [100, 400], errors: [bounded, normal] }
seed: 2
replicates: 2000
methods:
  - { method: linear, replicates: 40 }
