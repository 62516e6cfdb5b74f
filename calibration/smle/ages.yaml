title: Ages in whole years, with a late and narrow rise
design: cohort
parameters:
  event: { law: lognormal, median: 13, sdLog: 0.12 }
  visits:
    {
      ends: [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24],
      gaps: [100],
    }
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: smle, support: [0, 24], at: [10, 11, 12, 13, 14, 16], replicates: 50 }
