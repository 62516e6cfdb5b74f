title: A survey of ages 1 to 70, with infection at a median age of 5
design: cohort
parameters:
  event: { law: exponential, median: 5 }
  visits: { once: [1, 70] }
vary: { n: [50, 100, 400, 2000] }
replicates: 2000
methods:
  - { method: smle, support: [0, 70], at: [1, 2, 5, 10, 20, 40, 69], replicates: 50 }
