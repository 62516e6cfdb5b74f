// The checks that run in every fit. A score test is cheap, but on sparse data it raises false alarms,
// so a small p-value stands only as far as a fit of the larger model bears it out.
import * as z from "zod";
import type { Intervals } from "../../data/shapes/ends.ts";
import { sum } from "../../numeric/vectors.ts";
import type { Finding } from "../../results/rows.ts";
import { chiSquareRow } from "./coefficients.ts";

const DOUBTFUL = 0.1;

export const check = z
  .enum(["confirmed", "score"])
  .optional()
  .describe(
    "How the model is checked: by default a score test whose small p-values a likelihood ratio must confirm; `score` is that test alone.",
  );

export function checkRow(
  term: string,
  df: number,
  score: number,
  ratio: () => number,
  kind: z.output<typeof check>,
): Finding {
  const row = chiSquareRow(term, score, df);
  return kind === "score" || !(row.p! < DOUBTFUL)
    ? row
    : chiSquareRow(term, Math.min(score, ratio()), df);
}

/**
 * A likelihood ratio is too large in small samples, by about twice the larger model's parameters over
 * the subjects who bound the event from the scarcer side. The rule is our own, from simulations.
 */
export function correctedRatio(
  ratio: number,
  parameters: number,
  { left, right, weight }: Pick<Intervals, "left" | "right" | "weight">,
): number {
  const count = (ends: Float64Array): number =>
    sum(weight.filter((_, i) => Number.isFinite(ends[i])));
  return ratio / (1 + (2 * parameters) / Math.min(count(left), count(right)));
}
