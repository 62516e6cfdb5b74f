// What a method says that its rows estimate. A design states the truth of these estimands, so
// neither knows the other's name.
import type { Estimate } from "./rows.ts";

/**
 * A coefficient is a log hazard ratio (`ph`), a log odds ratio (`po`), a log time ratio (`aft`),
 * what is added to the hazard (`additive`), or the log hazard ratio of one event after another
 * (`triggering`).
 */
export type Scale = "ph" | "po" | "aft" | "additive" | "triggering";

export interface Estimands {
  /** The scale of the coefficients; `design` for whichever the data were drawn on. */
  coefficients?: Scale | "design";
  /** What a test that is no coefficient's holds to be true. */
  nullHypothesis?: "equal-groups" | "law";
  /** With `equal-groups`: the second group's hazard ratio under the null hypothesis, if not 1. */
  margin?: number;
  /** The curve is the nonparametric maximum likelihood estimate itself. */
  npmle?: boolean;
  /** For interim analyses: whether the test is one-sided, if `alternative` does not say. */
  oneSided?: boolean;
  /** For interim analyses: the test's information, if it is not 1 / se^2. */
  information?(rows: Estimate[]): number;
}
