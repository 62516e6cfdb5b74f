title: The Cox model on the data sets of methods.yaml that have 25 covariates
design: many-covariates
vary:
  setting: [linear, non-proportional, dependent-visits, non-smooth]
  visits: [1, 3]
replicates: 10
methods:
  - {
      method: cox,
      interval: none,
      covariates:
        [
          x1,
          x2,
          x3,
          x4,
          x5,
          x6,
          x7,
          x8,
          x9,
          x10,
          x11,
          x12,
          x13,
          x14,
          x15,
          x16,
          x17,
          x18,
          x19,
          x20,
          x21,
          x22,
          x23,
          x24,
          x25,
        ],
    }
