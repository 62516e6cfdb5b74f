# Each person was tested once. What share has been infected by each age?
title: Hepatitis A in Bulgaria, 1964
data: data/hepatitis-a.parquet
columns: { time: age }
methods:
  - { method: smle, replicates: 10000 }
  - { method: npmle }
