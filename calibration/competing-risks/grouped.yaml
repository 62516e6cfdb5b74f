title: One visit, at one of five times
design: grouped-causes
vary: { n: [100, 400] }
replicates: 2000
methods: [competing-risks]
