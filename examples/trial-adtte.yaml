# A trial as CDISC files it: one row a subject and parameter, with CNSR 0 for an event. The data are simulated.
title: Progression-free survival, from ADTTE
data: data/trial-adtte.csv
where: PARAMCD == "PFS"
columns: { time: AVAL, status: CNSR, stratum: [ECOG, REGION] }
eventCodes: [0]
censoring: right
methods:
  - { method: cox, covariates: [TRT01P], reference: { TRT01P: Placebo } }
  - { method: logrank, columns: { group: TRT01P } }
