// What each `term` of a result, and each measure of a study, is called in a report.
import { capitalised } from "../text.ts";

/**
 * A `share` is shown as a percentage, and a `time` has the unit of time. A `test` has a statistic
 * and a p-value. A `detail` is about the fit rather than the question, and is folded away.
 */
export type Kind = "share" | "time" | "ratio" | "number" | "test" | "detail";

const NAMES: Record<Kind, Record<string, string>> = {
  share: {
    cdf: "Share with the event",
    survival: "Share without the event",
    baseline_cdf: "Baseline share with the event",
    baseline_survival: "Baseline share without the event",
    marginal_cdf: "Share with each event",
    marginal_survival: "Share without each event",
    joint_cdf: "Share with both events",
    survival_difference: "Difference in the share without the event",
    cure_fraction: "Share who never have the event",
    prevalence: "Fitted prevalence",
    sample_prevalence: "Prevalence in the sample",
    probability: "Chance of being in a state",
    ever_entered: "Chance of having entered a state",
    exact_share: "Chance that a time is known exactly",
    verified_coverage: "Coverage on data like yours",
    verified_level: "Type I error on data like yours",
  },
  time: {
    quantile: "Quantile",
    rmst: "Restricted mean time free of the event",
    restricted_mean: "Restricted mean time free of the event",
    rmst_difference: "Difference in restricted mean time",
    sojourn: "Mean length of a stay",
    time_in_state: "Mean time in a state",
  },
  ratio: {
    hazard_ratio: "Hazard ratio",
    odds_ratio: "Odds ratio",
    time_ratio: "Time ratio",
    rate_ratio: "Rate ratio",
  },
  number: {
    association: "Clayton's association",
    baseline_cumulative_hazard: "Baseline cumulative hazard",
    baseline_mean: "Baseline mean number of events",
    baseline_rate: "Baseline rate",
    contrast: "Contrast",
    cumulative_hazard: "Cumulative hazard",
    cumulative_reverse_hazard: "Cumulative reverse hazard",
    decision: "Decision (1 rejects the law)",
    density: "Density",
    dependence: "Dependence within subjects",
    distance: "Distance from the law",
    end: "Upper end",
    force_of_infection: "Force of infection",
    frailty_variance: "Variance of the frailty",
    hazard: "Hazard",
    importance: "Importance",
    log_hazard_ratio: "Log hazard ratio",
    mean: "Mean",
    meanLog: "Mean of the logarithm",
    mode: "Mode",
    mu: "Location",
    precursor: "Excess chance of following soon (Q)",
    Q: "Shape (Q)",
    rate: "Rate",
    regression: "Mean response",
    rmst_ratio: "Ratio of restricted mean times",
    scale: "Scale",
    sd: "Standard deviation",
    sdLog: "Standard deviation of the logarithm",
    seroreversion: "Rate of seroreversion",
    shape: "Shape",
    sigma: "Spread",
    start: "Lower end",
    tau: "Kendall's tau",
    verified_bias: "Bias on data like yours",
  },
  test: {
    cluster_permutation: "Permutation test of clusters",
    component: "Component of the max-combo test",
    decreasing_density_test: "Test of equal decreasing densities",
    equal_association: "Test of equal association",
    independence: "Test of independence",
    interaction: "Test of interaction",
    joint: "Joint test of coefficients",
    logrank: "Logrank test",
    monotone_hazard_test: "Test of an increasing hazard",
    pairwise: "Pairwise test, with Holm's adjustment",
    stratum_test: "Test of equal baseline hazards",
    time_effect: "Test that an effect is constant",
    two_sample_lr: "Likelihood ratio test of equal curves",
    unadjusted: "Pairwise test, unadjusted",
    visit_test: "Test of equal visit rates",
    wald_test: "Wald test",
  },
  detail: {
    adjusted_events: "Adjusted number of events",
    aic: "Akaike's information criterion",
    association_robust_se: "Robust standard error of the association",
    bandwidth: "Bandwidth",
    baseline_visits: "Cumulative rate of event-free visits",
    bias: "Correction for bias",
    bic: "Bayesian information criterion",
    block: "Level of each step",
    bootstrap_median: "Median of the resampled curves",
    candidates: "Regions that could hold mass",
    coefficient: "Coefficient of the basis",
    covariance: "Covariance",
    criterion: "Least-squares criterion",
    critical_value: "Critical value",
    cross_validation: "Cross-validation score",
    decision_chance: "Chance of this decision over seeds",
    degree: "Degree of the spline",
    dimension: "Number of basis functions",
    dimension_share: "Share of resamples with each dimension",
    double_bandwidth: "Coefficient at twice the bandwidth",
    family_check: "Check of the family",
    half_bandwidth: "Coefficient at half the bandwidth",
    importance_scale: "Scale of the importances",
    intercept: "Intercept",
    knot: "Knot",
    knot_count: "Number of knots",
    log_odds: "Log odds at time 1",
    log_odds_slope: "Slope of the log odds in log time",
    loglik: "Log-likelihood",
    marginal_loglik: "Log-likelihood of each margin",
    mass: "Probability of each interval",
    mass_beyond: "Probability beyond the last visit",
    optimality_gap: "Distance from the maximum",
    out_of_bag_error: "Out-of-bag error",
    proportionality: "Check of proportionality",
    raw_baseline_survival: "Baseline survival before it is made monotone",
    recursion: "Recursion that was kept",
    rejection_chance: "Chance that one sample rejects",
    resample_size: "Size of a resample",
    resampling_error: "Error from resampling",
    rss: "Residual sum of squares",
    samples: "Number of samples",
    score: "Sum of scores",
    second_interval: "Interval of the second event",
    spline: "Coefficient of the spline",
    start_distance: "Distance between starting points",
    subjects: "Number of subjects",
    support: "Range of the fit",
    threshold: "Share of samples that must reject",
    unresolved: "Share of permutations left in doubt",
    visit_effect: "Effect on the rate of visits",
    visit_rate: "Rate of visits",
  },
};

const TERMS = new Map(
  Object.entries(NAMES).flatMap(([kind, names]) =>
    Object.entries(names).map(([term, name]) => [term, { name, kind: kind as Kind }]),
  ),
);

/** Nothing for a covariate's coefficient, or a plugin's own term. */
export function findTerm(term: string): { name: string; kind: Kind } | undefined {
  const spline = /^gamma(\d+)$/.exec(term);
  return spline
    ? { name: `Coefficient ${spline[1]} of the spline`, kind: "detail" }
    : TERMS.get(term);
}

export function termName(term: string): string {
  return findTerm(term)?.name ?? term;
}

const MEASURES = new Map(
  Object.entries({
    rejection: "rejection rate",
    empirical_se: "empirical standard error",
    model_se: "model standard error",
    mse: "mean squared error",
    mise: "integrated squared error",
    width: "mean width of the interval",
    failure: "share of failures",
    solution_lower: "lower limit of the solution",
    solution_upper: "upper limit of the solution",
    efficacy_stop: "share stopped for efficacy",
    futility_stop: "share stopped for futility",
  }),
);

/** A design may have measures of its own, which are named in words already. */
export function measureName(measure: string): string {
  const base = measure.replace(/_difference$/, "");
  const name = MEASURES.get(base) ?? base.replaceAll("_", " ");
  return base === measure ? capitalised(name) : `Difference in ${name}`;
}
