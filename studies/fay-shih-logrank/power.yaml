# The paper's Table 3, which has 10000 replicates.
title: Power of seven logrank tests in fifteen situations
design: visit-situations
parameters: { treatmentHelps: true }
vary: { situation: [1a, 1b, 1c, 1d, 1e, 2a, 2b, 2c, 2d, 2e, 3a, 3b, 3c, 3d, 3e] }
replicates: 1000
methods:
  - { method: logrank, label: REI, inference: right-end }
  - { method: logrank, label: pMC, inference: permutation, replicates: 299 }
  - { method: logrank, label: PCLT, inference: normal }
  - { method: logrank, label: Score, inference: score }
  - {
      method: logrank,
      label: wsrMC,
      inference: wsr-permutation,
      replicates: 299,
      innerReplicates: 299,
    }
  - { method: logrank, label: wsrHLY, inference: wsr-hly, replicates: 299 }
  - { method: logrank, label: wsrPCLT, inference: wsr-normal, replicates: 299 }
