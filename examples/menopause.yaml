# Each woman was asked once whether she had had her menopause, and whether an operation had caused it.
title: Operative and natural menopause by age
data: data/menopause-by-age.csv
methods:
  - { method: competing-risks, counts: [operative, natural] }
  - {
      method: competing-risks,
      label: smoothed,
      counts: [operative, natural],
      model: smle,
      bandwidth: 5,
    }
