// Does one event tend to be followed closely by another? The smoothed joint density and the
// close-precursor test of Pantoja Galicia (2007), for survey data in which both times are known
// only to intervals.
import { readTwoEvents } from "../../../data/shapes/two-events.ts";
import { bootstrap, standardDeviation } from "../../../inference/bootstrap.ts";
import { waldLimits } from "../../../inference/limits.ts";
import { normalP } from "../../../inference/p-values.ts";
import { clamp, square } from "../../../numeric/math.ts";
import { Random } from "../../../numeric/probability/random.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { order } from "../../../numeric/sort.ts";
import { pick, sum, tabulate } from "../../../numeric/vectors.ts";
import type { Figure } from "../../../results/figure.ts";
import type { Fit, GroupFit } from "../../../results/fit.ts";
import { curveLayers, limitsText, pText, perGroup, rowsOf } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { lazily } from "../../../rounds/lazily.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { formatNumber, formatValue } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { type Surface, heatMapFigure, surfaceOf, surfaceRows } from "../surface.ts";
import { type Survey, type Windowed, cutToWindow, readSurvey, replicateErrors } from "../survey.ts";
import { EVENTS, surfaceAxes } from "../two-event-options.ts";
import { normalReference, penalizedBootstrap } from "./bandwidth.ts";
import { SPREADERS, finalDensity, fixedPoint, kernelsOf, neighbours } from "./density.ts";
import { type Options, options } from "./options.ts";
import { precursorStatistic } from "./precursor.ts";

type Sample = Windowed & { survey: Survey; axes: number[][] };

/** The mean and spread of Q where the second events are dealt out at random. */
interface Shuffled {
  bias: number;
  sd: number;
}

const FEW_FOR_WALD = 200;
const LIBERAL =
  "Q is biased upwards and its test is liberal: under independence, a 5% test rejected 12% of 300 simulated samples of 60 respondents, and 6% of samples of 200.";

export const eventOrder = defineMethod({
  name: "event-order",
  summary:
    "Does the second event tend to follow the first closely? A joint density and a test for survey data.",
  data: "Two events, and perhaps `weight` with `stratum` and `cluster`, or with replicate weights.",
  citation:
    "Pantoja Galicia (2007), Interval censoring and longitudinal survey data, chapters 1, 2 and 4",
  example: "{ method: event-order, kappa: 0.5, support: [0, 6], replicateWeights: bw }",
  options,
  extendable: true,

  read(input, options): Sample {
    const events = readTwoEvents(input);
    const remedy = "Keep those who had both events, or use `triggering` with `selection: none`.";
    const windowed = cutToWindow(input, events, options.support, remedy);
    const { window } = windowed;
    if (options.window && (options.window[0] < window[0] || options.window[1] > window[1]))
      input.fail("`window` reaches beyond the support.", "Narrow it, or widen `support`.");
    if (options.kappa?.some((kappa) => kappa >= window[1] - window[0]))
      input.fail(
        "`kappa` is as long as the support, which makes Q 0 whatever the data.",
        "Give it in the unit of the times.",
      );
    const survey = readSurvey(input, events.weight, options.replicateWeights);
    return { ...windowed, survey, axes: surfaceAxes(options, [window, window], true) };
  },
  analyse,

  present(fits, options) {
    const trace: Figure = {
      caption: "Q against the length of the effect, with pointwise limits.",
      x: { label: "Kappa" },
      y: { label: "Q", include: [0] },
      layers: [...curveLayers(fits, "precursor"), { mark: "rule", y: 0 }],
    };
    return {
      headline: perGroup(fits, (fit) => {
        const [row] = rowsOf(fit, "precursor");
        return `For the second event within ${formatValue(row.at)} of the first, Q = ${formatNumber(row.estimate)}${limitsText(row, options.level)}; ${pText(row)}. A Q above 0 means that it follows sooner than under independence.`;
      }),
      figures: [
        ...fits.slice(0, 4).map(densityFigure),
        ...((options.kappa?.length ?? 1) > 1 ? [trace] : []),
      ],
    };
  },
});

function* analyse(
  { window, events, survey, axes }: Sample,
  options: Options,
): Rounds<Fit<Surface>> {
  const { cells: size, bandwidth: rule, kappa: kappas = [(window[1] - window[0]) / 10] } = options;
  const width = (window[1] - window[0]) / size;
  // Rounding keeps a time that is on a cell's edge there in any unit.
  const inCells = (time: number): number =>
    clamp(Math.round(((time - window[0]) / width) * 1e9) / 1e9, 0, size);
  const scaled = events.map(({ left, right }) => ({
    left: left.map(inCells),
    right: right.map(inCells),
  }));
  const seed = yield* once((random) => random.integer(0x7fffffff));
  const spread = lazily(() => SPREADERS[options.integration](scaled, size, Random.fromSeed(seed)));

  const warnings: string[] = [];
  let common =
    typeof rule === "number" ? rule / width : Math.max(1, normalReference(scaled, survey.weight));
  if (rule === "bootstrap") {
    const found = yield* penalizedBootstrap({ ...options, spread, survey, size, width }, common);
    common = found.bandwidth;
    warnings.push(...found.warnings);
  }
  const bandwidths = Array.isArray(rule) ? rule.map((each) => each / width) : [common, common];
  const kernels = kernelsOf(size, bandwidths);
  const range = options.window?.map(inCells) as Support | undefined;
  const statistics = (density: Float64Array): number[] =>
    kappas.map((kappa) =>
      precursorStatistic(
        density,
        size,
        (time) => Math.max(0, kappa / width + options.kappaSlope * time),
        range,
      ),
    );

  const { fit, density } = yield* once(() => {
    const own = fixedPoint(spread(), survey.weight, kernels);
    return { fit: own, density: finalDensity(own, kernels, options) };
  });
  let errors: number[] = [];
  let shuffled: Shuffled[] = [];
  if (options.interval !== "none" && fit.converged) {
    const found = yield* replicateErrors(survey, options.replicates, (weight) => {
      const refit = fixedPoint(spread(), weight, kernels, { start: fit.density, tolerance: 1e-5 });
      return refit.converged ? statistics(finalDensity(refit, kernels, options)) : undefined;
    });
    errors = found.summary ?? [];
    warnings.push(...found.warnings);
    if (options.interval === "corrected") {
      const [first, second] = scaled;
      const refit = (random: Random): number[] | undefined => {
        const rows = order(survey.weight.map(() => random.uniform()));
        const apart = [first, { left: pick(second.left, rows), right: pick(second.right, rows) }];
        const own = fixedPoint(
          SPREADERS[options.integration](apart, size, random),
          survey.weight,
          kernels,
          { tolerance: 1e-5 },
        );
        return own.converged ? statistics(finalDensity(own, kernels, options)) : undefined;
      };
      const summarise = (columns: Float64Array[]): Shuffled[] =>
        columns.map((draws) => ({ bias: sum(draws) / draws.length, sd: standardDeviation(draws) }));
      const under = yield* bootstrap(options.replicates, refit, summarise, { blockSize: 25 });
      if (under.summary) shuffled = under.summary;
      else errors = [];
      warnings.push(...under.warnings);
    }
    if (options.interval === "wald" && survey.weight.length < FEW_FOR_WALD) warnings.push(LIBERAL);
  }
  if (Math.min(...bandwidths) < 1)
    warnings.push(
      "The bandwidth is below the width of a cell, so the density is too rough for the mesh. Raise it, or `cells`.",
    );
  if (
    Math.min(...kappas) < (Math.max(...bandwidths) * width) / 2 &&
    options.boundary !== "diagonal"
  )
    warnings.push("Kappa is under half the bandwidth, and smoothing blurs so short an effect.");

  const centres = Array.from({ length: size }, (_, cell) => window[0] + (cell + 0.5) * width);
  const values = density.map((value) => value / square(width));
  const densityAt = (first: number, second: number): number =>
    interpolate(values, size, inCells(first), inCells(second));
  return {
    estimates: [
      ...statistics(density).map((estimate, k) =>
        testRow(kappas[k], estimate, errors[k], options, shuffled[k]),
      ),
      ...EVENTS.map((series, axis) => ({
        term: "bandwidth",
        series,
        estimate: bandwidths[axis] * width,
      })),
      ...surfaceRows("density", surfaceOf(axes[0], axes[1], densityAt)),
    ],
    n: survey.weight.length,
    iterations: fit.iterations,
    converged: fit.converged,
    warnings,
    detail: () => ({ at: centres, at2: centres, value: [...values] }),
  };
}

function testRow(
  kappa: number,
  estimate: number,
  resampled: number | undefined,
  options: Options,
  { bias, sd }: Shuffled = { bias: 0, sd: 0 },
): Finding {
  const row = { term: "precursor", at: kappa, estimate };
  // Replicates that differ by rounding alone support no test.
  if (resampled === undefined || !(resampled > 1e-9)) return row;
  const [centre, se] = [estimate - bias, Math.max(resampled, sd)];
  const statistic = centre / se;
  return {
    ...row,
    se,
    ...waldLimits(centre, se, options.level),
    statistic,
    p: normalP(statistic, options.alternative),
  };
}

/** Bilinear between the cells' centres, and flat beyond the outermost. */
function interpolate(values: Float64Array, size: number, first: number, second: number): number {
  const terms = neighbours(first, size).flatMap(([j, a]) =>
    neighbours(second, size).map(([k, b]) => a * b * values[j * size + k]),
  );
  return sum(terms);
}

function densityFigure({ group, detail: surface }: GroupFit<Surface>): Figure {
  const { at, value } = surface;
  const [size, ends] = [at.length, [at[0], at.at(-1)!]];
  const margin = (
    cell: (own: number, other: number) => number,
  ): { at: number[]; value: number[] } => ({
    at,
    value: at.map(
      (_, own) => (at[1] - at[0]) * sum(tabulate(size, (other) => value[cell(own, other)])),
    ),
  });
  return heatMapFigure({
    title: group ?? undefined,
    caption:
      "The joint density and its margins. A ridge just above the diagonal means that the second event follows the first closely.",
    label: "Density",
    surface,
    margins: { x: margin((j, k) => j * size + k), y: margin((k, j) => j * size + k) },
    layers: [{ mark: "line", x: ends, y: ends }],
  });
}
