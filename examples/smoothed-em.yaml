# A smoothed curve of lung tumour onset in mice, beside the NPMLE.
data: data/mice-lung-tumour.csv
censoring: current-status
methods:
  - { method: smoothed-em, by: [group] }
  - { method: npmle, by: [group] }
