// The distribution of an event time, from any mix of exact and censored rows, with no model for its shape.
// Assumes that visits are independent of the event time. Turnbull (1976); Huang and Wellner (1997).
import * as z from "zod";
import { readIntervals } from "../../data/shapes/intervals.ts";
import { innermostIntervals } from "../../numeric/innermost.ts";
import { solveNpmle } from "../../numeric/npmle.ts";
import { finiteRange, sum } from "../../numeric/vectors.ts";
import type { Finding } from "../../study/results.ts";
import { formatNumber, formatValue, listOf } from "../../text.ts";
import { type GroupFit, defineMethod } from "../method.ts";
import { at, curve } from "../options.ts";
import { asCurve, curveFigure, perGroup, rowsOf } from "../presenting.ts";
import { cdfAt, isUndetermined, quantileRange, stepCdf, stepLayers } from "./step-cdf.ts";

export const npmle = defineMethod({
  name: "npmle",
  summary: "The distribution of the event time, with no model for its shape.",
  description: `The nonparametric maximum likelihood estimate. It puts its mass on a few support intervals and does not say
where in each the mass lies, so the curve is reported with its steps at their right ends, and quantiles as ranges.
Visits must be independent of the event time.

Rows: \`mass\` on \`from, to\`; the curve; \`quantile\` with the probability in \`at\` and the range in \`from, to\`; and
\`optimality_gap\`, whose \`statistic\` times n bounds the distance to the maximum log-likelihood.`,
  data: "Intervals, current status or right-censored times; weights.",
  citation: "Turnbull (1976); Huang and Wellner (1997); Groeneboom and Jongbloed (2014)",
  example: "{ method: npmle, at: [12, 24, 36] }",
  options: z.strictObject({
    at: at.describe("Where the curve is reported; by default at the right end of each support interval."),
    curve,
    quantiles: z
      .array(z.number().gt(0).lt(1))
      .max(1000)
      .default([0.25, 0.5, 0.75])
      .describe("Which quantiles to report."),
    interval: z.enum(["none"]).default("none").describe("How confidence limits are made."),
    maxIterations: z.int().min(1).default(500).describe("Give up, and say so, after this many iterations."),
  }),

  read: (input) => readIntervals(input),

  *analyse(sample, options) {
    const cells = innermostIntervals(sample);
    const { mass, gap, ...diagnostics } = solveNpmle(cells, sample.weight, {
      maxIterations: options.maxIterations,
    });
    const fitted = stepCdf(cells, mass, sample);
    const times = options.at ?? fitted.to.filter(Number.isFinite);

    const estimates: Finding[] = [
      ...fitted.mass.map((estimate, k) => ({
        term: "mass",
        from: fitted.from[k],
        to: fitted.to[k],
        estimate,
      })),
      ...times.map((time) => asCurve(options.curve, { at: time, estimate: cdfAt(fitted, time) })),
      ...options.quantiles.map((probability) => {
        const [from, to] = quantileRange(fitted, probability);
        return { term: "quantile", at: probability, from, to, estimate: from === to ? to : null };
      }),
      { term: "optimality_gap", statistic: gap },
    ];

    const warnings: string[] = [];
    const undetermined = times.filter((time) => isUndetermined(fitted, time)).map(formatValue);
    if (undetermined.length > 0) {
      warnings.push(
        `The data do not determine the curve inside a support interval; at ${listOf(undetermined)} it is given as at the interval's start.`,
      );
    }
    if (!diagnostics.converged) {
      warnings.push(
        `The optimality gap is still ${formatNumber(gap)} at the iteration limit. Raise maxIterations.`,
      );
    }
    const detail = (): { fitted: typeof fitted; last: number } => ({
      fitted,
      last: finiteRange(sample.left, sample.right, [0])[1],
    });
    return { estimates, warnings, detail, n: sum(sample.weight), ...diagnostics };
  },

  present: (fits, options) => ({
    headline: perGroup(fits, quantileSentence),
    figures: [
      curveFigure(
        options.curve,
        fits.flatMap(({ detail, group }) =>
          stepLayers(detail.fitted, detail.last, group ?? undefined, options.curve),
        ),
        "The nonparametric estimate. Inside a shaded box the data do not say where the curve runs.",
      ),
    ],
  }),
});

function quantileSentence(fit: GroupFit): string {
  const rows = rowsOf(fit, "quantile");
  const row = rows.find(({ at }) => at === 0.5) ?? rows.at(0);
  if (!row) return `The estimate has ${rowsOf(fit, "mass").length} support intervals.`;
  const subject = `The estimated ${row.at === 0.5 ? "median" : `${row.at} quantile of the`} event time`;
  if (row.to === Infinity) return `${subject} is not reached: it lies beyond ${formatValue(row.from)}.`;
  return row.from === row.to
    ? `${subject} is ${formatValue(row.to)}.`
    : `${subject} lies between ${formatValue(row.from)} and ${formatValue(row.to)}.`;
}
