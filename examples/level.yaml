# The arms do not differ, so a test should reject 5% of the time. Which ones do, when one arm is seen more often?
# 1a: 50 an arm, visited alike. 1b: the treated are seen more often. 3e: so, and there are only 5 of them.
title: Which logrank tests keep their level?
design: visit-situations
vary: { situation: [1a, 1b, 3e] }
replicates: 2000
methods:
  - { method: logrank, label: right-end, inference: right-end }
  - { method: logrank, label: midpoint, inference: midpoint }
  - { method: logrank, label: permutation, inference: permutation, replicates: 299 }
  - { method: logrank, label: normal }
  - { method: logrank, label: score, inference: score }
  - { method: logrank, label: wsr-normal, inference: wsr-normal }
  - {
      method: logrank,
      label: wsr-permutation,
      inference: wsr-permutation,
      replicates: 39,
      innerReplicates: 99,
    }
