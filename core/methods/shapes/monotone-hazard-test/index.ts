// Is the hazard increasing on [0, a]? Groeneboom and Jongbloed (2014), section 9.1.
// The statistics measure how far the cumulative hazard lies above its convex minorant.
import * as z from "zod";
import { normalP } from "../../../inference/p-values.ts";
import { rowsOfSubjects } from "../../../inference/resample.ts";
import {
  Minorant,
  type StepFunction,
  integralsAtEdges,
} from "../../../numeric/isotonic/minorant.ts";
import { exp, log1p } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { countAtMost, order } from "../../../numeric/sort.ts";
import { pick, tabulate } from "../../../numeric/vectors.ts";
import { refuseUnused, replicateCount, support } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { pText, perGroup } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { formatNumber, formatPercent } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { InverseIntegral, requireDrawable, upperTails } from "../drawing.ts";
import {
  type Diagram,
  type Lifetimes,
  alongMinorant,
  defaultBandwidth,
  hazardDiagram,
  leastSquaresHazard,
  penalizedHazard,
  readLifetimes,
  smoothHazard,
} from "../hazard-fit.ts";
import { type Picture, dataDots, presentPictures, tieWarnings } from "../presenting.ts";
import { cellsOf } from "../smoothing.ts";

/** Of the cumulative hazard, in the last quarter of the range. */
const STEEP_SHARE = 0.4;

interface Settings {
  bandwidth?: number;
  replicates: number;
}

type Test = (sample: Lifetimes, settings: Settings) => Rounds<Partial<Finding>>;

/**
 * Adds one time, with its share of the sample, to a distance between the cumulative hazard and its
 * convex minorant.
 */
type Distance = (sofar: number, cumulative: number, fitted: number, share: number) => number;

const meanGap: Distance = (sofar, cumulative, fitted, share) =>
  sofar + share * (exp(-fitted) - exp(-cumulative));
const largestGap: Distance = (sofar, cumulative, fitted) => Math.max(sofar, cumulative - fitted);

const againstConstant: Test = (sample, settings) =>
  bootstrap(sample, meanGap, constantNull(sample), settings);

const TESTS = {
  conditional: againstConstant,
  constant: againstConstant,
  "smooth-bootstrap": (sample, settings) =>
    bootstrap(sample, meanGap, smoothNull(sample, settings), settings),
  durot: (sample, settings) => bootstrap(sample, largestGap, constantNull(sample), settings),
  "proschan-pyke": proschanPyke,
} satisfies Record<string, Test>;

const options = z.strictObject({
  model: choiceOf(TESTS).default("conditional").describe("The test; the description lists them."),
  support: support.describe(
    "The range [0, a] that is tested; by default up to the 95% quantile of the times.",
  ),
  bandwidth: z
    .number()
    .positive()
    .optional()
    .describe("Of the hazard that `smooth-bootstrap` draws from; by default a n^(-1/5) / 1.5."),
  replicates: replicateCount(1999),
});

export const monotoneHazardTest = defineMethod<
  "monotone-hazard-test",
  typeof options,
  Lifetimes,
  Picture
>({
  name: "monotone-hazard-test",
  summary: "Do the data contradict an increasing hazard?",
  data: "`x`, above 0 and not censored; optionally whole-number weights.",
  citation: "Groeneboom and Jongbloed (2014); Durot (2008); Proschan and Pyke (1967)",
  example: "{ method: monotone-hazard-test, columns: { x: hours }, support: [0, 500] }",
  options,
  extendable: true,

  read(input, chosen) {
    const { model, support } = chosen;
    if (model !== "smooth-bootstrap")
      refuseUnused(options, chosen, ["bandwidth"], `model: ${model}`);
    if (model === "proschan-pyke") {
      refuseUnused(options, chosen, ["replicates"], `model: ${model}`);
      if (support)
        input.warn("The Proschan-Pyke test uses all the times, whatever `support` says.");
    }
    const sample = readLifetimes(input, support);
    requireDrawable(input, sample.weight);
    if (sample.events.some((events, i) => events < sample.weight[i]))
      input.fail(
        "Some times are censored, which these tests do not allow.",
        "monotone-hazard takes censored times, and warns of a poor fit.",
      );
    // A range that ends at a time of known rank makes the test exact under a constant hazard.
    if (model === "conditional") sample.end = sample.x[countAtMost(sample.x, sample.end) - 1] ?? 0;
    if (sample.end <= sample.x[0])
      input.fail("Too few times lie inside the support.", "Widen `support`.");
    return sample;
  },

  *analyse(sample, options) {
    const { model } = options;
    const result = yield* TESTS[model](sample, options);
    return {
      estimates: [{ term: "monotone_hazard_test", series: model, ...result }],
      n: sample.n,
      warnings: [
        ...tieWarnings(sample),
        ...levelWarnings(sample, model),
        ...powerWarnings(sample, model, result.p!),
      ],
      detail() {
        const [diagram, steps] = [hazardDiagram(sample), leastSquaresHazard(sample)];
        return {
          sentence:
            model === "proschan-pyke"
              ? "Test of a constant hazard against an increasing one"
              : `Test of the hypothesis that the hazard increases up to ${formatNumber(sample.end)}`,
          xLabel: sample.label,
          yLabel: "Cumulative hazard",
          layers: [
            dataDots(diagram.x, diagram.cumulative),
            { mark: "line", x: steps.edges, y: integralsAtEdges(steps) },
          ],
        };
      },
    };
  },

  present: (fits) => ({
    ...presentPictures(
      fits,
      "The cumulative hazard and its convex minorant. They lie close if the hazard increases.",
    ),
    headline: perGroup(
      fits,
      ({ detail, estimates }) => `${detail.sentence}: ${pText(estimates[0])}.`,
    ),
  }),
});

function levelWarnings({ x, end }: Lifetimes, model: keyof typeof TESTS): string[] {
  if (model === "smooth-bootstrap")
    return [
      "This test rejects too often where the hazard is flat: with a constant hazard the 5% test rejects about 25% of the time. Confirm a small p-value with the default `model`.",
    ];
  if (model === "proschan-pyke" || x.includes(end)) return [];
  return [
    "With a fixed `support` this test rejects a little too often: with a constant hazard the 5% test rejects 6% to 7% of the time. The default `model` holds its level.",
  ];
}

/** A steep rise at the end hides a dip from the tests that draw from a constant hazard. */
function powerWarnings(sample: Lifetimes, model: keyof typeof TESTS, p: number): string[] {
  if (model === "smooth-bootstrap" || model === "proschan-pyke" || p <= 0.05) return [];
  const { x, cumulative } = hazardDiagram(sample);
  const late = 1 - cumulative[countAtMost(x, 0.75 * sample.end)] / cumulative.at(-1)!;
  if (!(late > STEEP_SHARE)) return [];
  return [
    `The last quarter of the range holds ${formatPercent(late, 0)} of the cumulative hazard. Before so steep a rise this test has little power to find a dip, so its p-value is weak evidence that there is none. Look at the plot, and at model: smooth-bootstrap.`,
  ];
}

/** The hazard is taken as 0 left of 0, which is what gives the book's rejection rates. */
function smoothNull(
  sample: Lifetimes,
  { bandwidth = defaultBandwidth(sample) }: Settings,
): StepFunction {
  const { edges, middles } = cellsOf(sample.end, 200);
  return { edges, levels: smoothHazard(penalizedHazard(sample), middles, bandwidth, 0) };
}

function constantNull(sample: Lifetimes): StepFunction {
  return {
    edges: [0, sample.end],
    levels: [hazardDiagram(sample).cumulative.at(-1)! / sample.end],
  };
}

function* bootstrap(
  sample: Lifetimes,
  distance: Distance,
  hazard: StepFunction,
  settings: Settings,
): Rounds<Partial<Finding>> {
  const { n, weight, end } = sample;
  const minorant = new Minorant(n + 2);
  const measure = (diagram: Diagram, points: number, counts?: Float64Array): number => {
    let total = 0;
    alongMinorant(minorant, diagram, points, (i, fitted) => {
      total = distance(total, diagram.cumulative[i], fitted, (counts ? counts[i - 1] : 1) / n);
    });
    return total;
  };
  const observed = hazardDiagram(sample);
  const statistic = Math.max(0, measure(observed, observed.x.length, weight));

  const inverse = new InverseIntegral(hazard);
  const x = new Float64Array(n + 2);
  const drawn = { x, cumulative: tabulate(n + 1, (i) => -log1p(-Math.max(0, i - 1) / n)) };
  // Exponential order statistics, as far as the end: later times need no value.
  const drawToEnd = (random: Random): number[] => {
    let inside = 0;
    while (
      inside < n &&
      (x[inside + 1] = x[inside] + random.exponential(n - inside)) < inverse.total
    )
      inside++;
    inverse.apply(x, inside);
    x[inside + 1] = end;
    return [measure(drawn, Math.min(inside + 2, n + 1))];
  };
  // Where the range ends at one of the times, each draw must end at its own time of that rank, or
  // the test is liberal.
  const last = sample.x.indexOf(end);
  const drawToRank = (random: Random): number[] => {
    const rank = n - sample.atRisk[last] + 1;
    for (let i = 0; i < rank; i++) x[i + 1] = x[i] + random.exponential(n - i);
    inverse.apply(x, rank);
    return [measure(drawn, rank + 1)];
  };
  const draw = last < 0 ? drawToEnd : drawToRank;
  const [tail] = yield* upperTails([statistic], settings.replicates, draw);
  return { statistic, ...tail };
}

/**
 * Counts the pairs of normalised spacings whose earlier one is larger, with a Fenwick tree. Ties
 * count as a half.
 */
function* proschanPyke({ x, weight, n }: Lifetimes): Rounds<Partial<Finding>> {
  const times = pick(x, rowsOfSubjects(weight));
  const spacings = tabulate(n, (i) => (n - i) * (times[i] - (times[i - 1] ?? 0)));
  const [ranked, smaller] = [order(spacings), new Int32Array(n + 1)];
  let pairs = 0;
  for (let rank = 0, tied = 0; rank < n; rank++) {
    tied = spacings[ranked[rank]] === spacings[ranked[rank - 1]] ? tied + 1 : 0;
    pairs += rank + tied / 2;
    for (let node = ranked[rank]; node > 0; node -= node & -node) pairs -= smaller[node];
    for (let node = ranked[rank] + 1; node <= n; node += node & -node) smaller[node]++;
  }
  const [excess, se] = [pairs - (n * (n - 1)) / 4, Math.sqrt((n * (n - 1) * (2 * n + 5)) / 72)];
  return {
    estimate: pairs,
    se,
    statistic: excess / se,
    p: normalP((excess - 0.5) / se, "greater"),
  };
}
