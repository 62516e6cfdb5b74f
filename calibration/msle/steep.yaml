title: A survey of ages 1 to 70, with infection at a median age of 5
design: cohort
parameters:
  arms: [{ name: all }]
  event: { law: exponential, median: 5 }
  visits: { once: [1, 70] }
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: msle, support: [0, 70], at: [2, 5, 10, 20, 40] }
