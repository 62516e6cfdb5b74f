title: Ages in bands, with infection at a median age of 10
design: cohort
parameters:
  event: { law: exponential, median: 10 }
  visits: { ends: [2, 7, 15, 25, 35, 50], gaps: [100] }
vary: { n: [100, 1000] }
replicates: 2000
methods:
  - { method: smle, at: [2, 7, 10, 15, 25, 50], replicates: 50 }
