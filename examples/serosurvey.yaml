# How many have been infected, and at what ages? Villages were sampled within regions, and the assay was
# validated on 120 positive and 200 negative sera.
title: A weighted serosurvey with an imperfect assay
data: data/serosurvey.csv
columns: { time: age, weight: sampling_weight, surveyStratum: region, psu: village }
weights: sampling
labels: { time: Age }
methods:
  - method: catalytic
    covariates: [residence]
    pieces: [5, 15]
    sensitivity: { correct: 108, of: 120 }
    specificity: { correct: 194, of: 200 }
    at: [5, 10, 15, 30, 50]
