# How many mice would show a doubled hazard, if tumours and deaths came as among the conventional mice of an earlier study?
design: cohort
pilot: { data: data/mice-lung-tumour.csv, censoring: current-status, group: CE }
parameters: { ratio: 2 }
solve: { for: n, rejection: 0.8, between: [20, 2000] }
methods: [logrank]
