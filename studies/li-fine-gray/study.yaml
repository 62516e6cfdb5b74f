paper: Li (2016), The Fine-Gray model under interval censored competing risks data

jobs:
  regression:
    design: competing-regression
    parameters: { n: $n }
    methods:
      - { method: fine-gray, label: multivariate }
      - { method: fine-gray, label: univariate, model: separate }

rules:
  - { job: regression, term: $covariate, series: $cause, measure: $quantity }
  - { where: { quantity: variance }, measure: empirical_se, transform: square }
  - { where: { quantity: mean_estimated_variance }, measure: model_se, transform: square }
  - where: { method: multivariate, n: 900, quantity: [bias, variance, mse] }
    note: The printed estimates are all pulled towards the starting value 0, as if the optimiser had stopped early.
