# The paper's Figures 3 and 4. It prints no values, and the grid of means is ours.
title: Power of the leveraged bootstrap against the standard exponential law
design: linked-visits
parameters: { event: exponential }
vary: { n: [200, 500], mean: [0.2, 0.4, 0.6, 1, 1.5, 2, 3, 4] }
replicates: 500
methods:
  - {
      method: goodness-of-fit,
      label: LB-GOF,
      inference: leveraged,
      family: exponential,
      parameters: { rate: 1 },
    }
  - {
      method: goodness-of-fit,
      label: LB1,
      family: exponential,
      parameters: { rate: 1 },
      inference: leveraged-once,
    }
