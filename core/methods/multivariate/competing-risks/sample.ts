import type { CauseIntervals } from "../../../data/shapes/causes.ts";

export interface DelayedIntervals extends CauseIntervals {
  entry?: Float64Array;
  given?: number;
}

/** Subjects or curves start after the origin. */
export function isDelayed({ entry, given }: DelayedIntervals): boolean {
  return (entry ?? given) !== undefined;
}
