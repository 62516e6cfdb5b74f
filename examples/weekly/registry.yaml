# Five weekly extracts. One was cut short, and the last two have renamed a column.
#   betwixt run examples/weekly/registry.yaml
# It analyses four, refuses the cut one, and so exits with 2. See docs/schedules.md.
title: Smoking and seroconversion, week by week
every: 1 week
data: extracts/cohort-{date}.*
rename: { first_pos_week: first_positive }
columns: { left: last_negative, right: first_positive }
expect: { unique: id, levels: { smoker: [no, yes] }, shrink: 0.05, within: 8 days }
methods:
  - { method: cox, covariates: [smoker] }
