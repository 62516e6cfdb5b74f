# The germ-free mice lived longer, so were seen later. Do the tumours' curves differ, and by how many days?
title: Lung tumours in mice seen at different ages
data: data/mice-lung-tumour.csv
methods:
  - { method: two-sample-lr, model: [msle, npmle], replicates: 10000 }
  - { method: linear, covariates: [group] }
