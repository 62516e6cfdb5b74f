# By how much does a germ-free life change the onset of lung tumours? Three models for the same effect.
title: The effect of a germ-free environment on lung tumours in mice
data: data/mice-lung-tumour.csv
censoring: current-status
methods:
  - { method: cox, covariates: [group], interval: likelihood-ratio, inference: likelihood-ratio }
  - { method: parametric, family: weibull, covariates: [group], at: [400, 600, 800] }
  - { method: aft, covariates: [group] }
