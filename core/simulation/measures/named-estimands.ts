// The study key `estimands`: which rows are measured, and against what.
import type { Quantity } from "../../designs/design.ts";
import type { NamedEstimand } from "../../jobs/study-keys.ts";
import { TRIAL } from "../looks.ts";

const FIELDS = ["term", "series", "group", "at", "at2"] as const;

export function names(
  estimand: NamedEstimand,
  quantity: Omit<Quantity, "term"> & { term: unknown },
): boolean {
  return FIELDS.every((field) => [undefined, quantity[field]].includes(estimand[field]));
}

/** How a trial went is reported whatever its estimand. */
export function isMeasured(estimands: NamedEstimand[], row: Quantity): boolean {
  const isOfTrial = row.series === TRIAL || (row.term === "decision" && row.series !== null);
  return isOfTrial || estimands.some((estimand) => names(estimand, row));
}

export function givenTruth(estimands: NamedEstimand[], quantity: Quantity): number | undefined {
  return estimands.find((each) => each.truth !== undefined && names(each, quantity))?.truth;
}

export function describeEstimand(estimand: NamedEstimand): string {
  const given = FIELDS.slice(1).filter((field) => estimand[field] !== undefined);
  return [`"${estimand.term}"`, ...given.map((field) => `${field} ${estimand[field]}`)].join(", ");
}
