// The density of an interval-censored variable: each kernel is averaged over its interval, under
// the last estimate. Assumes a smooth density, and censoring independent of the value. Duchesne and
// Stafford (2001).
import * as z from "zod";
import type { Input } from "../../../data/input.ts";
import { Y } from "../../../data/roles.ts";
import type { Intervals } from "../../../data/shapes/ends.ts";
import { readIntervals } from "../../../data/shapes/intervals.ts";
import { finiteRange, grid, sum } from "../../../numeric/vectors.ts";
import { at, refuseUnused, replicateCount } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { refuse } from "../../../results/errors.ts";
import type { Figure, Layer } from "../../../results/figure.ts";
import type { GroupFit } from "../../../results/fit.ts";
import {
  curveFigure,
  curveLayers,
  curveSentence,
  perGroup,
  rowsOf,
  spreadIndices,
} from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { formatNumber, formatPercent, formatValue } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { OWN_BANDWIDTH, crossValidation, defaultCandidates } from "./bandwidth.ts";
import { PAPER_ITERATIONS, fitDensity, fitSmoother } from "./estimate.ts";
import { CURVES } from "./fit.ts";

const NOTABLE_MASS = 0.05;

const options = z.strictObject({
  at: at.describe(
    "Where the curve is reported; by default at 101 points from the least to the largest finite end.",
  ),
  curve: choiceOf(CURVES).default("density").describe("Which curve to report."),
  bandwidth: z
    .union(
      [z.number().positive(), z.literal("cross-validation")],
      "Give a positive number or cross-validation",
    )
    .default("cross-validation")
    .describe("The Gaussian kernel's standard deviation, or the rule that finds it."),
  search: z
    .strictObject({
      candidates: z.array(z.number().positive()).min(1).max(200).optional(),
      folds: z.int().min(2).default(100),
    })
    .prefault({})
    .describe(
      "For cross-validation: the bandwidths to try, by default 16 up to the standard deviation of the midpoints; and the most refits for each, beyond which several innermost intervals are left out at once.",
    ),
  model: z
    .enum(["iterated", "npmle-centre", "npmle-right"])
    .default("iterated")
    .describe(
      "The other two smooth the NPMLE instead, with each mass at the centre or the right end of its interval.",
    ),
  iterations: z
    .union(
      [z.int().min(1).max(2000), z.literal("converge")],
      "Give a whole number up to 2000, or converge",
    )
    .optional()
    .describe(
      "By default 4 for the density and `converge` for the smoother. With `converge`, cross-validation still takes 4.",
    ),
  integration: z
    .enum(["quadrature", "sampling"])
    .default("quadrature")
    .describe(
      "How the density's kernels are averaged. `sampling` is the paper's importance sampling, and adds noise.",
    ),
  draws: replicateCount(100, "For `sampling`: how many for each row at each iteration."),
  smootherBandwidth: z
    .number()
    .positive()
    .optional()
    .describe("For the smoother of `y`; by default the density's."),
  trace: z
    .boolean()
    .default(false)
    .describe("Report how fast runs from two opposite starts come together."),
});

type Options = z.output<typeof options>;

interface Sample extends Intervals {
  y?: Float64Array;
}

/** Some rows of the scatterplot, with open ends cut at the data's range. */
type Scatter = { x: number[]; x2: number[]; y: number[] } | undefined;

export const kernelDensity = defineMethod({
  name: "kernel-density",
  summary: "The density of an interval-censored variable, and the mean of a response along it.",
  data: "Intervals, current status or right-censored times; a response y; weights.",
  citation: "Duchesne and Stafford (2001)",
  example: "{ method: kernel-density, bandwidth: 1.5 }",
  options,

  read: readSample,

  *analyse(sample, options) {
    const { bandwidth, rows, warnings } = yield* chooseBandwidth(sample, options);
    const [least, largest] = finiteRange(sample.left, sample.right);
    const margin = least < largest ? 0 : 3 * bandwidth;
    const at = options.at ?? [least - margin, ...grid(least - margin, largest + margin, 100)];

    const fit = yield* once((random) => {
      const density = fitDensity(sample, bandwidth, at, options, random);
      const smoother = sample.y && fitSmoother(sample, sample.y, bandwidth, at, options);
      const value = (curve: Options["curve"], x: number): number =>
        CURVES[curve](density.mixture, x, density.below);
      const estimates: Finding[] = [
        ...at.map((x) => ({ term: options.curve, at: x, estimate: value(options.curve, x) })),
        ...(smoother?.rows ?? []),
        ...density.rows,
      ];
      const notes = [...density.warnings];
      if (sample.right.includes(Infinity)) {
        const beyond = value("survival", largest);
        estimates.push({ term: "mass_beyond", estimate: beyond });
        if (beyond > NOTABLE_MASS || at.some((x) => x > largest))
          notes.push(
            `${formatPercent(beyond)} of the mass lies beyond ${formatValue(largest)}, where the data do not give its shape.`,
          );
      }
      if (least >= 0 && value("cdf", 0) - density.below > NOTABLE_MASS) {
        notes.push(
          `${formatPercent(value("cdf", 0))} of the mass lies below 0. If values cannot be negative the density is too low near 0; write 0 for any open left end, or take logarithms.`,
        );
      }
      if (smoother?.converged === false)
        notes.push("The smoother's weights did not settle. Give `iterations` as a number.");
      return {
        estimates,
        notes,
        iterations: density.iterations,
        converged: density.converged && smoother?.converged !== false,
      };
    });
    return {
      estimates: [...fit.estimates, { term: "bandwidth", estimate: bandwidth }, ...rows],
      warnings: [...warnings, ...fit.notes],
      n: sum(sample.weight),
      iterations: fit.iterations,
      converged: fit.converged,
      detail: () => scatterOf(sample, least, largest),
    };
  },

  present(fits, { curve, model }) {
    const estimator =
      model === "iterated"
        ? "The iterated kernel estimate."
        : "The NPMLE, smoothed with a Gaussian kernel.";
    return {
      headline: perGroup(fits, (fit) => {
        const rows = rowsOf(fit, curve);
        const peak = rows.reduce((best, row) => (row.estimate! > best.estimate! ? row : best));
        const shape =
          curve === "density"
            ? `The estimated density is highest near ${formatNumber(peak.at)}.`
            : curveSentence(rows, 0, fit.words);
        return `${shape} The bandwidth is ${formatNumber(rowsOf(fit, "bandwidth")[0].estimate)}.`;
      }),
      figures: [curveFigure(curve, curveLayers(fits, curve), estimator), ...smootherFigures(fits)],
    };
  },
});

function readSample(input: Input, chosen: Options): Sample {
  const { model, bandwidth, iterations, integration, smootherBandwidth } = chosen;
  if (typeof bandwidth === "number")
    refuseUnused(options, chosen, ["search"], "a given `bandwidth`");
  if (model !== "iterated")
    refuseUnused(options, chosen, ["integration", "trace"], `model: ${model}`);
  if (integration !== "sampling")
    refuseUnused(options, chosen, ["draws"], `integration: ${integration}`);
  if (iterations === "converge" && integration === "sampling")
    input.fail("Sampling has no fixed point to converge to.", "Give `iterations` as a number.");
  const intervals = readIntervals(input, { keepZero: true });
  if (finiteRange(intervals.left, intervals.right)[0] === Infinity)
    input.fail("No row has a finite end.", "Check the columns.");
  // Current status data have no left ends of their own; their time starts at the origin.
  const left = intervals.left.map((start) => Math.max(start, intervals.origin));
  const y = input.has(Y) || smootherBandwidth !== undefined ? input.numbers(Y) : undefined;
  if (model !== "iterated" && !y) refuseUnused(options, chosen, ["iterations"], `model: ${model}`);
  return { ...intervals, left, y };
}

function* chooseBandwidth(
  sample: Sample,
  { bandwidth, search, model, iterations }: Options,
): Rounds<{ bandwidth: number; rows: Finding[]; warnings: string[] }> {
  if (typeof bandwidth === "number") return { bandwidth, rows: [], warnings: [] };
  const candidates = [...new Set(search.candidates ?? defaultCandidates(sample))].sort(
    (a, b) => a - b,
  );
  const steps = typeof iterations === "number" ? iterations : PAPER_ITERATIONS;
  const scores = yield* crossValidation(sample, {
    candidates,
    folds: search.folds,
    model,
    iterations: steps,
  });
  const highest = Math.max(...scores);
  if (!Number.isFinite(highest))
    refuse(
      "Cross-validation failed: some refit had no mass to smooth, or did not converge.",
      OWN_BANDWIDTH,
    );
  // Scores that differ by rounding alone are ties, or the unit of time would decide between them.
  const best = scores.findIndex((score) => score >= highest - 1e-10);
  const edge =
    candidates.length === 1
      ? undefined
      : { 0: "smallest", [candidates.length - 1]: "largest" }[best];
  return {
    bandwidth: candidates[best],
    rows: candidates.map((candidate, i) => ({
      term: "cross_validation",
      at: candidate,
      estimate: scores[i],
    })),
    warnings: edge
      ? [
          `Cross-validation chose its ${edge} candidate, so may have found no best. Try a \`bandwidth\` of your own.`,
        ]
      : [],
  };
}

function scatterOf({ left, right, y }: Sample, least: number, largest: number): Scatter {
  if (!y) return undefined;
  const rows = spreadIndices(y.length, 300);
  return {
    x: rows.map((row) => Math.max(left[row], least)),
    x2: rows.map((row) => Math.min(right[row], largest)),
    y: rows.map((row) => y[row]),
  };
}

function smootherFigures(fits: GroupFit<Scatter>[]): Figure[] {
  const data = fits.flatMap(({ group, detail }): Layer[] => {
    if (!detail) return [];
    const { x, x2, y } = detail;
    const middles = x.map((start, i) => (start + x2[i]) / 2);
    return [{ mark: "dots", series: group ?? undefined, x: middles, y, size: y.map(() => 1) }];
  });
  if (data.length === 0) return [];
  const caption =
    "The smoothed response. Dots are up to 300 rows, each at the middle of its interval.";
  return [
    {
      caption,
      x: { label: "Censored variable" },
      y: { label: "Response" },
      layers: [...data, ...curveLayers(fits, "regression")],
    },
  ];
}
