# Tumours are seen only at death. Do germ-free mice get them earlier?
title: Lung tumours in conventional and germ-free mice
data: data/mice-lung-tumour.csv
censoring: current-status
methods:
  - { method: logrank, inference: permutation }
  - { method: smle, by: [group] }
