// A smooth survival curve from two visits each, by least squares on a basis whose size a penalty
// picks. Assumes that both visits are recorded and independent of the event time. Bouaziz, Brunel
// and Comte (2019).
import * as z from "zod";
import { fewResamplesWarnings, mapLimits } from "../../../inference/limits.ts";
import { farTimeWarnings } from "../../../options/bulk.ts";
import { at, curve, level, refuseUnused, support } from "../../../options/common.ts";
import { choiceOf, oneOrMany } from "../../../options/schema.ts";
import { refuse } from "../../../results/errors.ts";
import {
  asCurve,
  curveFigure,
  curveLayers,
  curveSentence,
  perGroup,
  rowsOf,
} from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { formatLevel, formatValue, listOf, plural } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import {
  IGNORES_BIAS,
  borrowedLimits,
  resamplesOf,
  smoothLimitOptions,
} from "../../../model/curve/limits/borrowed.ts";
import { BASES } from "./bases.ts";
import { resampleCurve } from "./bootstrap.ts";
import { LAGUERRE_REACH, Projector, VISITS } from "./curve.ts";
import type { Projection } from "./fit.ts";
import { readVisitSample } from "./sample.ts";

/**
 * A true constraint costs n times the contrast at most half a chi-square on one degree of freedom.
 */
const SUSPECT_COST = 4;

const options = z.strictObject({
  at: at.describe(
    "Where the curve is reported; by default at 100 points across the visits. It is never extrapolated.",
  ),
  curve,
  basis: choiceOf(BASES)
    .default("laguerre")
    .describe("`legendre` is piecewise polynomial on equal bins."),
  dimension: oneOrMany(z.int().min(1).max(50))
    .refine((sizes) => sizes.length > 0, "Give at least one dimension")
    .optional()
    .describe(
      "How many functions, or the candidates; by default up to 10, or up to 4 for one visit.",
    ),
  penalty: z
    .number()
    .min(0)
    .default(0.5)
    .describe("The dimension m minimises the criterion plus this times m / n."),
  scale: z
    .number()
    .positive()
    .optional()
    .describe(
      "Laguerre: the unit of time; by default a quarter of the time to the last visit. 1 gives the paper's fit.",
    ),
  lowerBound: z
    .number()
    .default(0)
    .describe("Laguerre: the time at which nobody has had the event."),
  support: support.describe(
    "Other bases: the range that they cover; by default that of the visits.",
  ),
  degree: z.int().min(0).max(3).default(1).describe("Legendre: the degree on each bin."),
  visitsUsed: choiceOf(VISITS).default("both").describe("Which of each subject's visits are used."),
  correction: z
    .enum(["monotone", "anchored", "none"])
    .optional()
    .describe(
      "`anchored` forces a Laguerre fit to both visits to survival 1 at the lower bound; `monotone` then sorts the values and clips them to [0, 1]. By default `monotone`; `none` for the histogram.",
    ),
  densityBound: z
    .number()
    .positive()
    .optional()
    .describe(
      "A bound on the sum of the two visits' densities. It turns on the paper's stability condition, which only very large samples meet.",
    ),
  ...smoothLimitOptions,
  level,
});

type Options = z.output<typeof options>;

export const projection = defineMethod({
  name: "projection",
  summary: "A smooth curve from two visits each, with no parametric family and no bandwidth.",
  data: "visit1, visit2, and left, right or an outcome (-1 by the first visit, 0 between, 1 after the second); or current status; weights.",
  citation: "Bouaziz, Brunel and Comte (2019)",
  example: "{ method: projection, curve: survival }",
  options,
  extendable: true,

  read(input, chosen) {
    if (chosen.basis !== "legendre")
      refuseUnused(options, chosen, ["degree"], `basis: ${chosen.basis}`);
    return readVisitSample(input);
  },

  *analyse(sample, options) {
    const projector = new Projector(sample, options);
    const { fits, best } = projector.fit(sample.weight);
    if (!best)
      refuse(
        "No candidate dimension gives a stable fit at these visits.",
        "Try a smaller `dimension`, or leave out `scale` and `densityBound`.",
      );
    const at = options.at ?? projector.grid;
    const survival = projector.survival(best, at);
    const replicates = resamplesOf(options);
    const { summary: resampled, warnings: ofResamples } = replicates
      ? yield* resampleCurve(projector, sample.weight, at, { ...options, replicates })
      : { warnings: [] };
    const cdf = survival.map((share) => 1 - share);
    const borrowed =
      options.interval === "auto" && !replicates
        ? yield* borrowedLimits(sample.intervals, at, cdf, options)
        : undefined;
    const limits =
      resampled?.limits ?? borrowed?.limits.map((own) => mapLimits(own, (share) => 1 - share));

    const estimates: Finding[] = [
      ...at.map((time, i) => {
        const own = Number.isNaN(survival[i]) ? undefined : limits?.[i];
        return asCurve(options.curve, { at: time, estimate: survival[i], ...own }, "survival");
      }),
      { term: "dimension", estimate: best.dimension },
      { term: "scale", estimate: projector.scale },
      ...fits.map(({ dimension, contrast }) => ({
        term: "criterion",
        at: dimension,
        estimate: contrast,
      })),
      ...coefficientRows("unconstrained", best.coefficients()),
      ...(projector.constrains
        ? coefficientRows("constrained", projector.constrained(best).coefficients)
        : []),
    ];
    const warnings = [...fitWarnings(projector, best, at, survival, options), ...ofResamples];
    if (resampled ?? borrowed)
      estimates.push(
        ...at.map((time, i) => ({
          ...asCurve(
            options.curve,
            { at: time, estimate: resampled?.medians[i] ?? NaN },
            "survival",
          ),
          term: "bootstrap_median",
        })),
        ...projector.dimensions.map((dimension, i) => ({
          term: "dimension_share",
          at: dimension,
          estimate: resampled?.shares[i] ?? null,
        })),
      );
    if (borrowed) warnings.push(...borrowed.warnings);
    if (resampled)
      warnings.push(
        ...resampled.warnings,
        ...fewResamplesWarnings(replicates!, options.level),
        IGNORES_BIAS,
      );
    return { estimates, warnings, n: projector.subjects };
  },

  present(fits, options) {
    const { curve, level, interval, basis } = options;
    const kind = resamplesOf(options) ? "bootstrap limits" : "limits from the NPMLE";
    const band = interval === "none" ? "" : `, with pointwise ${formatLevel(level)} ${kind}`;
    return {
      headline: perGroup(fits, (fit) => {
        const size = plural(rowsOf(fit, "dimension")[0].estimate!, "function");
        return `${curveSentence(rowsOf(fit, curve), level, fit.words)} The basis has ${size}.`;
      }),
      figures: [
        curveFigure(
          curve,
          curveLayers(fits, curve),
          `The projection on the ${basis} basis${band}.`,
        ),
      ],
    };
  },
});

function coefficientRows(series: string, coefficients: Float64Array): Finding[] {
  return Array.from(coefficients, (estimate, index) => ({
    term: "coefficient",
    series,
    at: index,
    estimate,
  }));
}

function fitWarnings(
  projector: Projector,
  best: Projection,
  at: number[],
  survival: Float64Array,
  options: Options,
): string[] {
  const { range, lowerBound, scale, dimensions, ignored } = projector;
  const warnings = options.support ? [] : farTimeWarnings(projector.bulk, "The range of the curve");
  const missing = at.filter((_, i) => Number.isNaN(survival[i])).map(formatValue);
  if (missing.length > 0) {
    warnings.push(
      `There is no estimate at ${listOf(missing, 3)}: outside the range ${formatValue(range[0])} to ${formatValue(range[1])}, or in a bin without visits.`,
    );
  }
  if (ignored > 0)
    warnings.push(`The fit leaves out ${plural(ignored, "visit")} outside the support.`);
  if (options.scale !== undefined && (range[1] - lowerBound) / scale > 10) {
    warnings.push(
      `The Laguerre functions have died out long before the last visit, so the curve falls too soon. Leave out \`scale\`, or set it near ${formatValue((range[1] - lowerBound) / LAGUERRE_REACH)}.`,
    );
  }
  if (dimensions.length > 1 && best.dimension === dimensions.at(-1))
    warnings.push(
      `The largest candidate, ${best.dimension}, was chosen. Try larger ones in \`dimension\`.`,
    );
  if (projector.constrains && best.dimension === 1) {
    warnings.push(
      `With one function and survival 1 at the lower bound, the curve is the exponential with mean ${formatValue(scale)} whatever the data say. Raise \`dimension\`, or use npmle.`,
    );
  }
  if (
    projector.constrains &&
    projector.constrained(best).cost * projector.subjects > SUSPECT_COST
  ) {
    warnings.push(
      `Forcing survival 1 at time ${lowerBound} pulls the curve away from the data. Check \`lowerBound\`, raise \`dimension\`, or compare with correction: none.`,
    );
  }
  return warnings;
}
