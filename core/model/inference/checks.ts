// The checks that run in every fit. A score test is cheap, but on sparse data it raises false alarms,
// so a small p-value stands only as far as a fit of the larger model bears it out.
import * as z from "zod";
import type { Intervals } from "../../data/shapes/ends.ts";
import { sum } from "../../numeric/vectors.ts";
import type { Finding } from "../../results/rows.ts";
import { chiSquareRow } from "./coefficients.ts";

const DOUBTFUL = 0.1;
/** With this many subjects on the scarcer side, a 5% score test rejected 4% to 7% in simulations. */
const AMPLE = 1000;

type Sample = Pick<Intervals, "left" | "right" | "weight">;

export const check = z
  .enum(["confirmed", "score"])
  .optional()
  .describe(
    "How the model is checked: by default a score test whose small p-values a likelihood ratio must confirm, unless the sample is large; `score` is that test alone.",
  );

export function checkRow(
  term: string,
  df: number,
  score: number,
  ratio: () => number,
  sample: Sample,
  kind: z.output<typeof check>,
): Finding {
  const row = chiSquareRow(term, score, df);
  return kind === "score" || !(row.p! < DOUBTFUL) || scarcerSide(sample) >= AMPLE
    ? row
    : chiSquareRow(term, Math.min(score, ratio()), df);
}

/**
 * A likelihood ratio is too large in small samples, by about twice the larger model's parameters over
 * the subjects who bound the event from the scarcer side. The rule is our own, from simulations.
 */
export function correctedRatio(ratio: number, parameters: number, sample: Sample): number {
  return ratio / (1 + (2 * parameters) / scarcerSide(sample));
}

/** How many subjects bound the event from below, or from above: whichever are fewer. */
export function scarcerSide({ left, right, weight }: Sample): number {
  const count = (ends: Float64Array): number =>
    sum(weight.filter((_, i) => Number.isFinite(ends[i])));
  return Math.min(count(left), count(right));
}
