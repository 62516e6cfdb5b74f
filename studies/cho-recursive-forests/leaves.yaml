title: Quasi-honest against exploitative leaves (section 5.3.2 of Cho, Jewell and Kosorok), with smaller forests
design: many-covariates
vary:
  setting: [linear, nonlinear, non-proportional, dependent-visits, informative-visits, non-smooth]
replicates: 20
methods:
  - &forest { method: forest, label: quasi-honest, trees: 100, recursions: 3, replicates: 0 }
  - { <<: *forest, label: exploitative, leaves: exploitative }
