# The paper's Figure 5. It prints no values, and the grid of means is ours.
title: Power of the leveraged bootstrap against the standard normal law
design: linked-visits
parameters: { event: normal }
vary: { n: [500], mean: [-2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2] }
replicates: 500
methods:
  - {
      method: goodness-of-fit,
      label: LB-GOF,
      inference: leveraged,
      family: normal,
      parameters: { mean: 0, sd: 1 },
    }
  - {
      method: goodness-of-fit,
      label: LB1,
      family: normal,
      parameters: { mean: 0, sd: 1 },
      inference: leveraged-once,
    }
