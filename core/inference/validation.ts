// What validation counts leave unknown of a test's accuracy. The share has Jeffreys' law,
// Beta(correct + 1/2, wrong + 1/2), so that 100 right of 100 does not pass for certainty.
import { square } from "../numeric/math.ts";
import type { Random } from "../numeric/probability/random.ts";
import { sum } from "../numeric/vectors.ts";
import { ACCURACIES, type Accuracy, type AccuracyOptions } from "../options/accuracy.ts";
import { wilsonLimits } from "./limits.ts";

/** Each share that was given as counts, with its standard deviation. */
export function uncertainShares(options: AccuracyOptions): { key: keyof Accuracy; sd: number }[] {
  return ACCURACIES.flatMap((key) => {
    const given = options[key];
    if (typeof given !== "object") return [];
    const mean = (given.correct + 0.5) / (given.of + 1);
    return { key, sd: Math.sqrt((mean * (1 - mean)) / (given.of + 2)) };
  });
}

/** The accuracy of a resample. It draws nothing for a share that is known. */
export function drawAccuracy(
  options: AccuracyOptions,
  accuracy: Accuracy,
  random: Random,
): Accuracy {
  const drawn = { ...accuracy };
  for (const key of ACCURACIES) {
    const given = options[key];
    if (typeof given === "object")
      drawn[key] = random.beta(given.correct + 0.5, given.of - given.correct + 0.5);
  }
  return drawn;
}

/**
 * For each share that was given as counts, the accuracy with that share at each of its Wilson
 * limits, `z` standard errors away.
 */
export function accuracyLimits(
  options: AccuracyOptions,
  accuracy: Accuracy | undefined,
  z: number,
): Accuracy[][] {
  return ACCURACIES.flatMap((key) => {
    const given = options[key];
    if (typeof given !== "object" || !accuracy) return [];
    const { lower, upper } = wilsonLimits(given.correct / given.of, given.of, z);
    return [[lower, upper].map((share) => ({ ...accuracy, [key]: share }))];
  });
}

/**
 * What the counts add to the variance of each estimate: the delta method, by differences. NaN if
 * the counts leave open that the test says nothing.
 */
export function validationVariances(
  options: AccuracyOptions,
  accuracy: Accuracy | undefined,
  estimatesAt: (accuracy: Accuracy) => number[],
): (index: number) => number {
  const pairs = accuracyLimits(options, accuracy, 1).map((pair) =>
    pair.map((each) => (isInformative(each) ? estimatesAt(each) : [])),
  );
  return (k) => sum(pairs.map(([low, high]) => square((high[k] - low[k]) / 2)));
}

export function isInformative({ sensitivity, specificity }: Accuracy): boolean {
  return sensitivity + specificity > 1;
}
