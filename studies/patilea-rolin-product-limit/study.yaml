paper: Patilea and Rolin (2006), Product-limit estimators of the survival function for two modified forms of current-status data

jobs:
  first-use:
    data: marijuana-first-use.csv
    methods:
      - { method: product-limit, label: model1, model: recall, curve: survival, interval: none }
      - { method: doubly-censored, label: turnbull, curve: survival, interval: none }
      - {
          method: product-limit,
          label: kaplan-meier,
          model: recall,
          estimator: kaplan-meier,
          curve: survival,
          interval: none,
        }

rules:
  - { job: first-use, measure: estimate }
  - { where: { quantity: survival }, term: survival, at: $time }
  - { where: { quantity: p }, term: exact_share }
  - { where: { time: 19 }, note: The four answers "over 18" are taken as exact at 19. }
