# How much power is lost by keeping one measurement a patient, when their number depends on the patient?
title: Power of within-cluster resampling
design: clustered-measurements
parameters: { n: 15, sizes: informative }
vary: { effect: [0, 0.5, 1, 1.5] }
replicates: 1000
methods:
  - { method: cluster-permutation, label: all rows, inference: permutation, replicates: 299 }
  - {
      method: cluster-permutation,
      label: first row,
      inference: permutation,
      replicates: 299,
      resampling: first,
    }
