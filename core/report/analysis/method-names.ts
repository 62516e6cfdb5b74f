// What a report calls each method.
import type { Step } from "../../jobs/job.ts";

/** A method's heading, and what "We used" is followed by. */
const METHODS = new Map(
  Object.entries({
    "additive-hazards": ["Additive hazards regression", "the additive hazards model"],
    aft: [
      "Accelerated failure time regression",
      "the semiparametric accelerated failure time model",
    ],
    "bivariate-npmle": [
      "Joint distribution of two events",
      "a nonparametric estimate of the joint distribution",
    ],
    "boundary-density": ["Density near a boundary", "a kernel estimate of the density"],
    catalytic: ["Force of infection", "a catalytic model of the prevalence by age"],
    "cluster-permutation": ["Comparison of clusters", "a test based on within-cluster resampling"],
    "competing-risks": [
      "Competing risks",
      "a nonparametric estimate of each cause's cumulative incidence",
    ],
    "convex-density": [
      "Convex density",
      "an estimate of the density that is convex and decreasing",
    ],
    "convex-regression": [
      "Convex or concave regression",
      "least squares under a constraint of shape",
    ],
    copula: ["Association of two events", "Clayton's copula model"],
    cox: ["Cox regression", "Cox's proportional hazards model, with a nonparametric baseline"],
    deconvolution: ["Deconvolution", "nonparametric deconvolution"],
    "decreasing-density-test": [
      "Comparison of decreasing densities",
      "a bootstrap test of equal decreasing densities",
    ],
    difference: [
      "Differences between groups",
      "differences between the groups' nonparametric estimates of survival",
    ],
    "doubly-censored": ["Life table", "the self-consistent estimate for doubly censored data"],
    "doubly-interval": [
      "Time between two events",
      "a parametric model of the time between two interval-censored events",
    ],
    "event-order": [
      "Order of two events",
      "a test of close precursors, based on a kernel estimate of the joint density",
    ],
    "fine-gray": [
      "Fine-Gray regression",
      "the Fine-Gray model of subdistribution hazards, with a spline baseline",
    ],
    forest: ["Survival forest", "interval-censored recursive forests"],
    "goodness-of-fit": ["Goodness of fit", "a bootstrap test of goodness of fit"],
    grenander: ["Decreasing density", "an estimate based on Grenander's decreasing density"],
    isotonic: ["Isotonic regression", "isotonic regression"],
    "kernel-density": ["Kernel density", "a kernel estimate for interval-censored data"],
    linear: ["Linear regression", "the semiparametric linear model for current status data"],
    "log-concave": ["Log-concave density", "the log-concave maximum likelihood estimate"],
    logrank: ["Comparison of groups", "a generalised logrank test"],
    "monotone-hazard": [
      "Increasing hazard",
      "an estimate of the hazard that is constrained to increase",
    ],
    "monotone-hazard-test": [
      "Test of an increasing hazard",
      "a test of the hypothesis that the hazard increases",
    ],
    msle: ["Maximum smoothed likelihood curve", "the maximum smoothed likelihood estimate"],
    "multi-state": ["Multi-state model", "a Markov multi-state model for states seen at visits"],
    npmle: ["Nonparametric curve", "the nonparametric maximum likelihood estimate"],
    parametric: ["Parametric model", "a parametric model, fitted by maximum likelihood"],
    "piecewise-exponential": [
      "Piecewise exponential model",
      "a proportional hazards model with a piecewise constant baseline",
    ],
    "product-limit": ["Product-limit curve", "a product-limit estimate"],
    projection: ["Projection curve", "a least-squares projection estimate"],
    "proportional-odds": [
      "Proportional odds regression",
      "the proportional odds model, with a nonparametric baseline",
    ],
    "repeated-status": [
      "Recurrent events",
      "a regression for recurrent events seen as yes or no in each interval",
    ],
    smle: ["Smooth curve", "the smoothed maximum likelihood estimate"],
    "smoothed-em": [
      "Smoothed EM curve",
      "a smoothed or imputed estimate of the distribution function",
    ],
    "star-shaped": [
      "Star-shaped distribution",
      "an isotonic estimate of a star-shaped distribution",
    ],
    "stratum-test": [
      "Comparison of strata",
      "a test of equal baselines in the stratified additive hazards model",
    ],
    triggering: [
      "Effect of one event on another",
      "a model in which the first event changes the hazard of the second",
    ],
    "two-sample-lr": [
      "Likelihood ratio comparison of groups",
      "a likelihood ratio test of equal distributions",
    ],
    "weighted-visits": [
      "Regression with informative visits",
      "a regression for visit times that may depend on the outcome",
    ],
    wicksell: ["Wicksell's problem", "an estimate for Wicksell's corpuscle problem"],
  }),
);

export function methodTitle({ method, label }: Pick<Step, "method" | "label">): string {
  const [title] = METHODS.get(method) ?? [method];
  return label === method ? title : `${title} (${label})`;
}

export function methodPhrase(method: string): string {
  return METHODS.get(method)?.[1] ?? `the method ${method}`;
}
