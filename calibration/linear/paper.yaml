title: The paper's bounded errors, and normal ones
design: linear-status
vary: { n: [100, 400], errors: [bounded, normal] }
replicates: 2000
methods:
  - { method: linear, replicates: 40 }
