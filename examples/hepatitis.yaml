# Each person was tested once. What share has been infected by each age?
title: Hepatitis A in Bulgaria, 1964
data: data/hepatitis-a.parquet
columns: { time: age }
methods:
  - method: smle
    replicates: 10000
    # Above 70 everybody tested positive, which leaves a bootstrap nothing to go on.
    at:
      [
        1,
        2,
        4,
        6,
        8,
        10,
        12,
        14,
        16,
        18,
        20,
        22,
        24,
        26,
        28,
        30,
        33,
        36,
        40,
        45,
        50,
        55,
        60,
        65,
        70,
      ]
  - method: npmle
