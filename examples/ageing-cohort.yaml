# Who gets dementia, when it is found only at visits and many die between two of them? Age is the time, so
# subjects enter late. State 1 is healthy, 2 with dementia and 3 dead.
title: Dementia and death in an ageing cohort
data: data/ageing-cohort.csv
columns: { time: age, status: dementia, death: death, alive: alive }
entry: first-visit
varying: [hypertension]
labels: { time: Age }
methods:
  - method: multi-state
    family: weibull
    covariates: { "1>2": [hypertension, sex], "1>3": [sex], "2>3": [sex] }
    profiles: [{ sex: female, hypertension: 0 }, { sex: female, hypertension: 1 }]
    given: 65
    at: [75, 85, 95]
