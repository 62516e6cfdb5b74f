title: A Poisson process with a wavy rate, seen at irregular visits
design: recurrent-answers
parameters: { baseline: wavy, schedule: irregular, effects: [-0.5, -0.3] }
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: repeated-status }
