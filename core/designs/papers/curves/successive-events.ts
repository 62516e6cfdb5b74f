import * as z from "zod";
import { logistic } from "../../../laws/links.ts";
import { PAIR_TYPES } from "../../../model/observations/two-windows.ts";
import { exp, log } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { sum } from "../../../numeric/vectors.ts";
import { defineDesign } from "../../design.ts";
import { blankColumns, bracket, sampleSize } from "../../parts.ts";

const MONTHS = 60;

const parameters = z.strictObject({
  n: sampleSize(250),
  logOdds: z
    .number()
    .min(-20)
    .max(0)
    .default(-4.3)
    .describe("The log odds that the duration is under a month."),
  shape: z.number().min(0.1).max(20).default(2).describe("The log-logistic shape of the duration."),
  missed: z
    .number()
    .min(0)
    .max(0.9)
    .default(0)
    .describe("The chance of missing each visit after the first."),
  separated: z
    .boolean()
    .default(true)
    .describe(
      "Draw again if no visit falls between the two events, as the paper does. This biases every fit.",
    ),
});

export const successiveEvents = defineDesign({
  name: "successive-events",
  summary:
    "A first event uniform on (0, 16) and a second a log-logistic time later, seen at 60 monthly visits and sometimes exactly. Columns: left1, right1, left2, right2.",
  citation: "Loh, Arasan, Midi and Abu Bakar (2017)",
  parameters,

  generate({ n, logOdds, shape, missed, separated }, random) {
    const [left1, right1, left2, right2] = blankColumns(n);
    for (let i = 0; i < n;) {
      const first = random.uniform(0, 16);
      const second = first + exp((logistic.quantile(random.uniform()) - logOdds) / shape);
      const visits = [1];
      for (let month = 2; month <= MONTHS; month++)
        if (random.bernoulli(1 - missed)) visits.push(month);
      const [around1, around2] = [bracket(first, visits), bracket(second, visits)];
      if (around1[1] === Infinity || (separated && around1[0] === around2[0])) continue;
      [left1[i], right1[i]] = recorded(first, around1, random);
      [left2[i], right2[i]] = recorded(second, around2, random);
      i++;
    }
    return { left1, right1, left2, right2 };
  },

  truth({ logOdds, shape }, { term, at }, { family }) {
    if (term === "quantile") return exp((logistic.quantile(at!) - logOdds) / shape);
    if (term === "cdf" || term === "survival") return logistic[term](logOdds + shape * log(at!));
    const own: Record<string, number> = {
      log_odds: logOdds,
      log_odds_slope: shape,
      shape,
      scale: 1 / shape,
      intercept: -logOdds / shape,
    };
    return family === "loglogistic" ? own[term] : undefined;
  },

  options: () => ({ at: [3, 6, 12, 24] }),

  /** The percentage of subjects of each type, and how often the limits lie above the truth (`left_error`) or below it. */
  measures({ logOdds, shape }, estimates) {
    const truths = { log_odds: logOdds, log_odds_slope: shape };
    const counts = estimates
      .filter(({ term }) => term === "subjects")
      .map(({ estimate }) => estimate!);
    const measures = counts.map((count, k) => [
      `percent_${PAIR_TYPES[k].replace("-", "_")}`,
      (100 * count) / sum(counts),
    ]);
    for (const { term, lower, upper } of estimates) {
      if ((term !== "log_odds" && term !== "log_odds_slope") || lower === null || upper === null)
        continue;
      measures.push(
        [`left_error_${term}`, Number(lower > truths[term])],
        [`right_error_${term}`, Number(upper < truths[term])],
      );
    }
    return Object.fromEntries(measures) as Record<string, number>;
  },
});

/** The event's own time if a point drawn in its interval comes within a quarter of a month of it. */
function recorded(
  event: number,
  [left, right]: [number, number],
  random: Random,
): [number, number] {
  return right < Infinity && Math.abs(random.uniform(left, right) - event) < 0.25
    ? [event, event]
    : [left, right];
}
