// Every built-in design, one line each.
export { cohort } from "./cohort/index.ts";
export { currentStatus } from "./papers/curves/current-status.ts";
export { twoArmVisits } from "./papers/regression/two-arm-visits.ts";
export { successiveEvents } from "./papers/curves/successive-events.ts";
export { transformationModel } from "./papers/regression/transformation-model.ts";
export { linearStatus } from "./papers/regression/linear-status.ts";
export { twoGroupStatus } from "./papers/comparisons/two-group-status.ts";
export { twoUniformVisits } from "./papers/comparisons/two-uniform-visits.ts";
export { scheduledVisits } from "./papers/curves/scheduled-visits.ts";
export { uniformVisits } from "./papers/curves/uniform-visits.ts";
export { competingRegression } from "./papers/multivariate/competing-regression.ts";
export {
  competingStatus,
  competingVisits,
  groupedCauses,
} from "./papers/multivariate/competing-status.ts";
export { bivariateStatus, claytonPairs } from "./papers/multivariate/two-events.ts";
export { bracketingVisits } from "./papers/curves/bracketing-visits.ts";
export { partialRecall } from "./papers/curves/partial-recall.ts";
export { recordedVisits } from "./papers/curves/recorded-visits.ts";
export { watchWindows } from "./papers/curves/watch-windows.ts";
export { clusteredMeasurements } from "./papers/comparisons/clustered-measurements.ts";
export { linkedVisits } from "./papers/comparisons/linked-visits.ts";
export { visitSituations } from "./papers/comparisons/visit-situations.ts";
export { additiveStrata, additiveVisits } from "./papers/regression/additive-visits.ts";
export { recurrentAnswers } from "./papers/regression/recurrent-answers.ts";
export { changingMarker, fixedMarker } from "./papers/regression/informative-visits.ts";
export { manyCovariates } from "./papers/regression/many-covariates.ts";
export { triggeredPairs } from "./papers/multivariate/triggered-pairs.ts";
export {
  cubicHazard,
  decreasingDensities,
  indirectSample,
  noisyParabola,
} from "./papers/curves/plain-samples.ts";
