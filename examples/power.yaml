# How large an effect can a trial of 50 per arm detect, if the treated arm is seen more often?
title: Power of the logrank tests
design: two-arm-visits
parameters: { n: 50, unequalVisits: true }
vary: { hazardRatio: [1, 1.25, 1.5, 1.75, 2, 2.5] }
replicates: 1000
methods:
  - { method: logrank, label: sun }
  - { method: logrank, label: wilcoxon, scores: wilcoxon }
reference: sun
