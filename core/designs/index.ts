// Every built-in design, one line each.
export { cohort } from "./cohort.ts";
export { currentStatus } from "./current-status.ts";
export { twoArmVisits } from "./two-arm-visits.ts";
export { successiveEvents } from "./successive-events.ts";
export { transformationModel } from "./transformation-model.ts";
export { linearStatus } from "./linear-status.ts";
export { twoGroupStatus } from "./two-group-status.ts";
export { twoUniformVisits } from "./two-uniform-visits.ts";
export { scheduledVisits } from "./scheduled-visits.ts";
export { uniformVisits } from "./uniform-visits.ts";
export { competingRegression } from "./competing-regression.ts";
export { competingStatus, groupedCauses } from "./competing-status.ts";
export { bivariateStatus, claytonPairs } from "./two-events.ts";
export { bracketingVisits } from "./bracketing-visits.ts";
export { partialRecall } from "./partial-recall.ts";
export { twoInspections } from "./two-inspections.ts";
export { watchWindows } from "./watch-windows.ts";
