// What is the hazard, if it is known to increase? Groeneboom and Jongbloed (2014), sections 2.6,
// 8.3 and 11.6.
import * as z from "zod";
import { POSITIVE, waldLimits } from "../../../inference/limits.ts";
import {
  Minorant,
  type StepFunction,
  integralsAtEdges,
  interpolate,
  levelFrom,
} from "../../../numeric/isotonic/minorant.ts";
import { exp, expm1 } from "../../../numeric/math.ts";
import { BoundaryKernel } from "../../../numeric/smoothing/kernel.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { grid, sum } from "../../../numeric/vectors.ts";
import { bulkOf } from "../../../options/bulk.ts";
import { at, level, refuseUnused, support } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import type { Layer } from "../../../results/figure.ts";
import type { Finding } from "../../../results/rows.ts";
import { formatNumber, formatValue, listOf } from "../../../text.ts";
import { bentWarnings, takingIn } from "../../../model/curve/limits/borrowed.ts";
import { defineMethod } from "../../method.ts";
import {
  type Lifetimes,
  alongMinorant,
  defaultBandwidth,
  hazardDiagram,
  hazardMle,
  leastSquaresHazard,
  penalizedHazard,
  readLifetimes,
  roughnessPenalized,
  smoothHazard,
  hazardLimits,
} from "../hazard-fit.ts";
import {
  IMPLAUSIBLE_DISTANCE,
  type Picture,
  blockRows,
  presentPictures,
  stepLine,
} from "../presenting.ts";
import { stepSmoother } from "../smoothing.ts";

interface Model {
  steps(sample: Lifetimes): StepFunction;
  /** Times beyond the support shape it too. */
  usesAll?: boolean;
  smooth?(steps: StepFunction, at: number[], bandwidth: number): number[];
}

const MODELS = {
  npmle: { steps: hazardMle, usesAll: true },
  smle: {
    steps: (sample) => upTo(hazardMle(sample), sample.end),
    usesAll: true,
    smooth: (steps, at, bandwidth) => stepSmoother(at, bandwidth, [0, steps.edges.at(-1)!])(steps),
  },
  "least-squares": { steps: leastSquaresHazard },
  penalized: { steps: penalizedHazard },
  "smoothed-penalized": {
    steps: penalizedHazard,
    smooth: (steps, at, bandwidth) => smoothHazard(steps, at, bandwidth, steps.levels[0]),
  },
  "roughness-penalty": { steps: penalizedHazard, smooth: roughnessPenalized },
} satisfies Record<string, Model>;

const options = z.strictObject({
  model: choiceOf(MODELS).default("npmle").describe("The estimate; the description lists them."),
  support: support.describe(
    "The range [0, a] on which the curve is estimated; by default up to the 95% quantile of the times.",
  ),
  bandwidth: z
    .number()
    .positive()
    .optional()
    .describe(
      "Of the smooth models; by default a n^(-1/5) / 1.5, and a third of that for `roughness-penalty`.",
    ),
  interval: z
    .enum(["likelihood-ratio", "wald", "none"])
    .optional()
    .describe(
      "Pointwise limits. `likelihood-ratio` is the default of `smle`, and `npmle` takes it too. `wald`, for `smle`, ignores the bias of smoothing.",
    ),
  at,
  level,
});

export const monotoneHazard = defineMethod<"monotone-hazard", typeof options, Lifetimes, Picture>({
  name: "monotone-hazard",
  summary: "What is the hazard, if it is known to increase?",
  data: "`x`, above 0, and optionally `status`, 0 where censored; or `time, status` with `censoring: right`. Optionally weights.",
  citation: "Groeneboom and Jongbloed (2014)",
  example: "{ method: monotone-hazard, columns: { x: hours, status: failed }, model: smle }",
  options,

  read(input, chosen) {
    const { model, interval, support } = chosen;
    if (!("smooth" in MODELS[model]))
      refuseUnused(options, chosen, ["bandwidth"], `model: ${model}`);
    if (
      interval &&
      interval !== "none" &&
      model !== "smle" &&
      (interval === "wald" || model !== "npmle")
    )
      input.fail(`model: ${model} has no ${interval} limits.`, "Use model: smle.");
    return readLifetimes(input, support);
  },

  *analyse(sample, options) {
    const model: Model = MODELS[options.model];
    const steps = model.steps(sample);
    const last = steps.edges.at(-1)!;
    // The Laplace kernel of the roughness penalty reaches about three times as far as the
    // triweight.
    const bandwidth =
      options.bandwidth ??
      defaultBandwidth(sample) / (options.model === "roughness-penalty" ? 3 : 1);
    const hazardAt = (t: number): number => {
      if (t < 0 || t > last) return NaN;
      if (model.smooth) return Math.max(0, model.smooth(steps, [t], bandwidth)[0]);
      return levelFrom(steps, t) ?? (options.model === "npmle" ? NaN : steps.levels.at(-1)!);
    };
    const interval = options.interval ?? (options.model === "smle" ? "likelihood-ratio" : "none");
    const points = options.at ?? grid(0, sample.end, 100);
    const values = points.map(hazardAt);
    const ratio =
      interval === "likelihood-ratio"
        ? takingIn(hazardLimits(sample, points, options.level), values, points)
        : undefined;
    const rows = points.map((t, i) => ({
      term: "hazard",
      at: t,
      estimate: values[i],
      ...(model.smooth &&
        interval !== "none" &&
        smoothLimits(sample, t, values[i], bandwidth, options.level)),
      ...(!Number.isNaN(values[i]) && ratio?.limits[i]),
    }));
    const { far } = bulkOf([0, sample.x.at(-1)!], sample.weight, sample.x);
    const extras = model.smooth
      ? [{ term: "bandwidth", estimate: bandwidth }]
      : options.at
        ? []
        : blockRows(steps);
    return {
      estimates: [...rows, ...extras],
      n: sample.n,
      warnings: [
        ...bentWarnings(ratio?.outside ?? []),
        (looksWrong(sample) || (model.usesAll && isPulledAway(sample))) &&
          "The data do not look as if the hazard increases: the best such fit lies farther from them than chance explains.",
        model.usesAll &&
          far.length > 0 &&
          `One long life can flatten this estimate at all times, and the times jump to ${listOf(far.map(formatValue), 3)}. Check for a slip in the data, or use model: least-squares, which looks only within \`support\`.`,
      ].filter((warning) => typeof warning === "string"),
      detail() {
        const drawn = [0, ...grid(0, sample.end, 200)];
        const [early, late] = [sample.end / 4, (3 * sample.end) / 4];
        return {
          sentence: `The estimated hazard is ${formatNumber(hazardAt(early))} at ${formatNumber(early)} and ${formatNumber(hazardAt(late))} at ${formatNumber(late)}.`,
          xLabel: sample.label,
          yLabel: "Hazard",
          layers: [
            crudeRates(sample),
            model.smooth
              ? { mark: "line", x: drawn, y: drawn.map(hazardAt) }
              : stepLine(upTo(steps, sample.end)),
          ],
        };
      },
    };
  },

  present: (fits) =>
    presentPictures(
      fits,
      "The increasing hazard, over the events per time at risk in ten equal bins.",
    ),
});

function upTo({ edges, levels }: StepFunction, end: number): StepFunction {
  const starts = edges.filter((edge) => edge < end);
  return { edges: [...starts, end], levels: levels.slice(0, starts.length) };
}

/** Where the estimate is 0 so is its standard error, which gives no limits. */
function smoothLimits(
  sample: Lifetimes,
  t: number,
  hazard: number,
  bandwidth: number,
  level: number,
): Partial<Finding> {
  if (!(hazard > 0)) return {};
  const atRisk = sample.atRisk[Math.min(countAtMost(sample.x, t), sample.x.length - 1)];
  const roughness = new BoundaryKernel(t, bandwidth, [0, sample.end]).roughness();
  const se = Math.sqrt((roughness * hazard) / (bandwidth * atRisk));
  return { se, ...waldLimits(hazard, se, level, POSITIVE) };
}

/**
 * Compares the survival curves of the data and of the least-squares fit, among those not yet lost
 * to censoring.
 */
function looksWrong(sample: Lifetimes): boolean {
  const diagram = hazardDiagram(sample);
  let distance = 0;
  alongMinorant(new Minorant(diagram.x.length), diagram, diagram.x.length, (i, fitted) => {
    distance = Math.max(
      distance,
      (sample.atRisk[i - 1] / sample.n) * (exp(diagram.cumulative[i] - fitted) - 1),
    );
  });
  return distance * Math.sqrt(sample.n) > IMPLAUSIBLE_DISTANCE;
}

/** The same comparison for the maximum likelihood estimate, which late times can pull down. */
function isPulledAway(sample: Lifetimes): boolean {
  const { x, cumulative } = hazardDiagram(sample);
  const steps = hazardMle(sample);
  const integrals = integralsAtEdges(steps);
  return x.slice(1).some((time, i) => {
    const gap = expm1(cumulative[i + 1] - interpolate(steps.edges, integrals, time));
    return (sample.atRisk[i] * gap) / Math.sqrt(sample.n) > IMPLAUSIBLE_DISTANCE;
  });
}

function crudeRates({ x, events, atRisk, end }: Lifetimes): Layer {
  const edges = [0, ...grid(0, end, 10)];
  const rates = edges.slice(1).map((to, k) => {
    const [first, last] = [countAtMost(x, edges[k]), countAtMost(x, to)];
    let exposure = 0;
    for (let i = first; i <= Math.min(last, x.length - 1); i++)
      exposure += atRisk[i] * (Math.min(x[i], to) - (i === first ? edges[k] : x[i - 1]));
    return sum(events.subarray(first, last)) / exposure;
  });
  return {
    mark: "boxes",
    x: edges.slice(0, -1),
    x2: edges.slice(1),
    y: rates.map(() => 0),
    y2: rates,
  };
}
