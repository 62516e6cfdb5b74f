# Some boys recall their age at first use, some only know that it is past, and some have never used.
title: Age at first use of marijuana
data: data/marijuana-first-use.csv
methods:
  - { method: product-limit, model: recall, curve: survival }
  - { method: doubly-censored, curve: survival }
