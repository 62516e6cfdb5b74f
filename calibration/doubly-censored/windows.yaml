title: Subjects who are watched for a while
design: watch-windows
vary: { n: [100, 400] }
replicates: 2000
methods:
  - { method: doubly-censored }
