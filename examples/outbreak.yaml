# An outbreak that is still growing: a case is on the list only if it fell ill by the day of the report, so long
# incubation periods are missing. Each date stands for its whole day. The simulated truth is a median of 5 days.
title: Incubation period from a line list
data: data/outbreak.csv
resolution: day
columns: { left1: exposed, right1: exposed, left2: onset, right2: onset }
methods:
  - {
      method: doubly-interval,
      label: allowing for the cut-off,
      family: lognormal,
      quantiles: [0.5, 0.95],
      columns: { truncation: reported_by },
    }
  - { method: doubly-interval, label: ignoring it, family: lognormal, quantiles: [0.5, 0.95] }
