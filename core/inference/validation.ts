// What validation counts leave unknown of a test's accuracy. The share has Jeffreys' law,
// Beta(correct + 1/2, wrong + 1/2), so that 100 right of 100 does not pass for certainty.
import type { Random } from "../numeric/probability/random.ts";
import { ACCURACIES, type Accuracy, type AccuracyOptions } from "../options/accuracy.ts";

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
