# Which law suits the age at infection? Each person was tested once, so new data can be drawn from each law, for a p-value.
# None of these three does: the plots show where each goes wrong.
title: Hepatitis A in Bulgaria, 1964
data: data/hepatitis-a.parquet
columns: { time: age }
methods:
  - { method: goodness-of-fit, inference: bootstrap, label: exponential, family: exponential }
  - { method: goodness-of-fit, inference: bootstrap, label: weibull, family: weibull }
  - { method: goodness-of-fit, inference: bootstrap, label: loglogistic, family: loglogistic }
