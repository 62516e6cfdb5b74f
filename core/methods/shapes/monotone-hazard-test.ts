// Is the hazard increasing on [0, a]? Groeneboom and Jongbloed (2014), section 9.1.
import * as z from "zod";
import { exp, log1p } from "../../numeric/math.ts";
import { Minorant, type StepFunction, integralsAtEdges } from "../../numeric/minorant.ts";
import type { Random } from "../../numeric/random.ts";
import { requireCounts, rowsOfSubjects } from "../../numeric/resample.ts";
import { order } from "../../numeric/sort.ts";
import { pick, tabulate } from "../../numeric/vectors.ts";
import { choiceOf } from "../../schema.ts";
import type { Finding } from "../../study/results.ts";
import type { Rounds } from "../../study/rounds.ts";
import { formatNumber } from "../../text.ts";
import { normalP } from "../comparisons/p-values.ts";
import { defineMethod } from "../method.ts";
import { replicateCount, support } from "../options.ts";
import { pText, perGroup } from "../presenting.ts";
import { InverseIntegral, MOST_DRAWN, upperTails } from "./drawing.ts";
import {
  type Diagram,
  type Lifetimes,
  alongMinorant,
  defaultBandwidth,
  hazardDiagram,
  leastSquaresHazard,
  penalisedHazard,
  readLifetimes,
  smoothHazard,
} from "./hazard-fit.ts";
import { type Picture, dataDots, presentPictures, tieWarnings } from "./presenting.ts";
import { cellsOf } from "./smoothing.ts";

interface Settings {
  bandwidth?: number;
  replicates: number;
}

type Test = (sample: Lifetimes, settings: Settings) => Rounds<Partial<Finding>>;

/** Adds one time, with its share of the sample, to a distance between the cumulative hazard and its convex minorant. */
type Distance = (sofar: number, cumulative: number, fitted: number, share: number) => number;

const meanGap: Distance = (sofar, cumulative, fitted, share) =>
  sofar + share * (exp(-fitted) - exp(-cumulative));
const largestGap: Distance = (sofar, cumulative, fitted) => Math.max(sofar, cumulative - fitted);

const TESTS = {
  smoothed: (sample, settings) => bootstrap(sample, meanGap, smoothNull(sample, settings), settings),
  constant: (sample, settings) => bootstrap(sample, meanGap, constantNull(sample), settings),
  durot: (sample, settings) => bootstrap(sample, largestGap, constantNull(sample), settings),
  "proschan-pyke": proschanPyke,
} satisfies Record<string, Test>;

const options = z.strictObject({
  model: choiceOf(TESTS).default("smoothed").describe("The test; the description lists them."),
  support: support.describe(
    "The range [0, a] that is tested; by default up to the 95% quantile of the times.",
  ),
  bandwidth: z
    .number()
    .positive()
    .optional()
    .describe("Of the hazard that `smoothed` draws from; by default a n^(-1/5) / 1.5."),
  replicates: replicateCount(1999),
});

export const monotoneHazardTest = defineMethod<"monotone-hazard-test", typeof options, Lifetimes, Picture>({
  name: "monotone-hazard-test",
  summary: "Do the data contradict an increasing hazard?",
  description: `Tests of the null hypothesis that the hazard increases on \`support\`, from uncensored times. A small p-value speaks
against it. The tests (\`model\`):

- \`smoothed\` (the book's T): the mean gap between the empirical distribution function and the best one with an increasing
  hazard, against samples from a smooth increasing hazard. It is the most powerful, but rejects too often where the hazard
  is flat. The book's 10% test rejects up to 14% of the time in \`cubic-hazard\`.
- \`constant\` (T'): the same statistic against samples from a constant hazard, the least favourable case. It has far less power.
- \`durot\` (D): the largest gap between the cumulative hazard and its convex minorant, calibrated likewise.
- \`proschan-pyke\` asks the opposite. Its null hypothesis is a constant hazard at all times, and a small p-value speaks
  for an increasing one. \`estimate\` counts the pairs of normalised spacings that decrease, and \`statistic\` is its z-score.

With a constant hazard, the edge of the null hypothesis, the 5% tests rejected this often in 1000 samples of 50: \`smoothed\`
20% (26% of samples of 200), \`constant\` 4% and \`durot\` 5%. With \`support\` fixed at the true 95% quantile: 26%, 9% and 8%.

Rows: \`monotone_hazard_test\`, with \`statistic\` and \`p\`; \`series\` names the test.`,
  data: "`x`, above 0 and not censored; optionally whole-number weights.",
  citation: "Groeneboom and Jongbloed (2014); Durot (2008); Proschan and Pyke (1967)",
  example: "{ method: monotone-hazard-test, columns: { x: hours }, support: [0, 500] }",
  options,
  extendable: true,

  read(input, { support }) {
    const sample = readLifetimes(input, support);
    requireCounts(sample.weight);
    if (sample.events.some((events, i) => events < sample.weight[i]))
      input.fail(
        "Some times are censored, which these tests do not allow.",
        "monotone-hazard takes censored times, and warns of a poor fit.",
      );
    if (sample.n > MOST_DRAWN)
      input.fail(`This test takes up to ${MOST_DRAWN} subjects.`, "Check that the weights are frequencies.");
    if (sample.end <= sample.x[0]) input.fail("No time lies inside the support.", "Widen `support`.");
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
        ...(model === "smoothed"
          ? [
              "This test rejects too often where the hazard is flat: with a constant hazard the 5% test rejects about 25% of the time. Confirm a small p-value with model: constant, which has less power.",
            ]
          : []),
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
    headline: perGroup(fits, ({ detail, estimates }) => `${detail.sentence}: ${pText(estimates[0])}.`),
  }),
});

/** The hazard is taken as 0 left of 0, which is what gives the book's rejection rates. */
function smoothNull(sample: Lifetimes, { bandwidth = defaultBandwidth(sample) }: Settings): StepFunction {
  const { edges, middles } = cellsOf(sample.end, 200);
  return { edges, levels: smoothHazard(penalisedHazard(sample), middles, bandwidth, 0) };
}

function constantNull(sample: Lifetimes): StepFunction {
  return { edges: [0, sample.end], levels: [hazardDiagram(sample).cumulative.at(-1)! / sample.end] };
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
    while (inside < n && (x[inside + 1] = x[inside] + random.exponential(n - inside)) < inverse.total)
      inside++;
    inverse.apply(x, inside);
    x[inside + 1] = end;
    return [measure(drawn, Math.min(inside + 2, n + 1))];
  };
  // Where the range ends at one of the times, each draw must end at its own time of that rank, or the test is liberal.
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

/** Counts the pairs of normalised spacings whose earlier one is larger, with a Fenwick tree. Ties count as a half. */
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
  return { estimate: pairs, se, statistic: excess / se, p: normalP((excess - 0.5) / se, "greater") };
}
