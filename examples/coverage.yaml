# Do the 95% intervals cover the truth 95% of the time?
title: Coverage of the bootstrap intervals
design: current-status
parameters: { n: 500, event: exponential }
replicates: 300
methods:
  - { method: smle, replicates: 500, at: [0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6] }
