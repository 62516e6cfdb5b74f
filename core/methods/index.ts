// Every built-in method, one line each.
export { logrank } from "./comparisons/logrank.ts";
export { npmle } from "./curves/npmle.ts";
export { smle } from "./curves/smle.ts";
export { smoothedEm } from "./curves/smoothed-em.ts";
export { parametric } from "./regression/parametric.ts";
export { aft } from "./regression/aft.ts";
export { cox, proportionalOdds } from "./regression/transformation.ts";
export { doublyInterval } from "./curves/doubly-interval.ts";
export { msle } from "./curves/msle.ts";
export { piecewiseExponential } from "./regression/piecewise-exponential.ts";
export { bivariateNpmle } from "./multivariate/bivariate-npmle.ts";
export { competingRisks } from "./multivariate/competing-risks.ts";
export { copula } from "./multivariate/copula.ts";
export { fineGray } from "./multivariate/fine-gray.ts";
export { twoSampleLr } from "./comparisons/two-sample-lr.ts";
export { linear } from "./regression/linear.ts";
