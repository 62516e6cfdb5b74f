# At what rate are people of each age infected, and do two ways of smoothing agree?
title: The force of infection of hepatitis A
data: data/hepatitis-a.parquet
columns: { time: age }
methods:
  - { method: smle, curve: hazard }
  - { method: msle }
