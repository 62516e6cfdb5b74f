title: Splitting rules and kinds of leaf (Figure 2 of Cho, Jewell and Kosorok, which has 300 replicates)
design: many-covariates
vary:
  setting: [linear, nonlinear, non-proportional, dependent-visits, informative-visits, non-smooth]
replicates: 10
methods:
  - {
      method: forest,
      label: wilcoxon quasi-honest,
      split: wilcoxon,
      leaves: quasi-honest,
      replicates: 0,
    }
  - {
      method: forest,
      label: logrank quasi-honest,
      split: logrank,
      leaves: quasi-honest,
      replicates: 0,
    }
  - {
      method: forest,
      label: wilcoxon-scores quasi-honest,
      split: wilcoxon-scores,
      leaves: quasi-honest,
      replicates: 0,
    }
  - {
      method: forest,
      label: logrank-scores quasi-honest,
      split: logrank-scores,
      leaves: quasi-honest,
      replicates: 0,
    }
  - {
      method: forest,
      label: wilcoxon exploitative,
      split: wilcoxon,
      leaves: exploitative,
      replicates: 0,
    }
  - {
      method: forest,
      label: logrank exploitative,
      split: logrank,
      leaves: exploitative,
      replicates: 0,
    }
  - {
      method: forest,
      label: wilcoxon-scores exploitative,
      split: wilcoxon-scores,
      leaves: exploitative,
      replicates: 0,
    }
  - {
      method: forest,
      label: logrank-scores exploitative,
      split: logrank-scores,
      leaves: exploitative,
      replicates: 0,
    }
