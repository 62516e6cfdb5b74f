# The same trial from its subjects and their scans. Progression lies between two scans, or between the last and death.
title: Progression-free survival, from ADSL and ADRS
data: data/trial-adrs.csv
join: { data: data/trial-adsl.csv, on: USUBJID }
where: PARAMCD == "OVRLRESP" and AVALC != "NE"
columns: { time: ADT, status: AVALC, death: DTHDT, stratum: [ECOG, REGION] }
eventCodes: [PD]
deaths: event
origin: RANDDT
unit: months
methods:
  - { method: cox, covariates: [TRT01P], reference: { TRT01P: Placebo } }
  - { method: logrank, columns: { group: TRT01P } }
