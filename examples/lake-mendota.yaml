# Winters vary widely. What is the trend, if all that is assumed is its shape?
title: Days of ice on Lake Mendota
data: data/lake-mendota.csv
methods:
  - { method: isotonic, columns: { x: year, y: days_frozen }, direction: decreasing }
  - { method: convex-regression, columns: { x: year, y: days_frozen } }
  - { method: log-concave, columns: { x: days_frozen } }
