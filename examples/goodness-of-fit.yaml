# Which law suits the times of infection? Read the rejection chances and the plots: the decisions are random.
# The plot shows that the exponential law is far off, yet samples of 4 times can hardly ever reject it.
title: HIV infection in haemophiliacs
data: data/hiv-haemophilia.csv
methods:
  - { method: goodness-of-fit, label: exponential, family: exponential }
  - { method: goodness-of-fit, label: normal, family: normal }
  - { method: goodness-of-fit, label: weibull, family: weibull }
