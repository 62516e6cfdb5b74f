paper: Follmann and Fay (2010), Exact inference for complex clustered data using within-cluster resampling
scale: 0.02

jobs:
  tests:
    design: clustered-measurements
    parameters:
      n: $clusters_per_group
      sizes: $sizes
      betweenSd: { $rho: { 0: 0, "*": 1 } }
      withinSd: { $rho: { 1: 0, "*": 1 } }
      effect:
        $mu:
          0: 0
          a:
            $sizes:
              informative:
                $rho:
                  0: { $clusters_per_group: { 5: 1.2017, 15: 0.6938 } }
                  0.5: { $clusters_per_group: { 5: 1.8531, 15: 1.0699 } }
                  1: { $clusters_per_group: { 5: 1.4610, 15: 0.8435 } }
              "*":
                $rho:
                  0: { $clusters_per_group: { 5: 0.7400, 15: 0.4272 } }
                  0.5: { $clusters_per_group: { 5: 1.6128, 15: 0.9311 } }
                  1: { $clusters_per_group: { 5: 1.4610, 15: 0.8435 } }
    methods:
      - {
          method: cluster-permutation,
          label: SWCRP,
          alternative: greater,
          inference: permutation,
          replicates: 299,
          resampling: first,
        }
      - {
          method: cluster-permutation,
          label: EWCRP,
          alternative: greater,
          inference: permutation,
          replicates: 299,
        }
      - { method: cluster-permutation, label: DS, alternative: greater, inference: datta-satten }

rules:
  - where: { table: 3 }
    skip: An experiment on the 6-tens rule alone, with no data, on 1000 support points that are not printed. The rule's unit test repeats it.
  - {
      where: { table: 4 },
      job: tests,
      term: cluster_permutation,
      measure: rejection,
      replicates: 100000,
    }
  - where: { mu: a }
    fitted: true
    note: The shift is not printed. It was solved from the SWCRP column by the noncentral t, so only the other two columns are checks.
  - {
      where: { flag: rho_label_corrected },
      note: "The paper interchanges the rows of rho = 0.5 and 1; at 1, SWCRP must equal EWCRP.",
    }
  - {
      where: { flag: mu_label_corrected },
      note: The paper interchanges the rows of level and power.,
    }
  - where: { method: DS, sizes: rectangular, rho: 1, clusters_per_group: 5 }
    note: A rank sum of 35 gives Z = 1.651, just over the cut. The published figure fits a variance that leaves it out.
