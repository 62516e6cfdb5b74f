// The ways from the distance r = integral of (NPMLE - F0)^2 dF0 to a verdict on the law F0: one
// leveraged sample (Ren 2003, equation 10), many (equations 11 to 13), or our own parametric
// bootstrap. The smooth test has a statistic of its own.
import { singleVisits } from "../../../data/shapes/current-status.ts";
import type { Intervals } from "../../../data/shapes/ends.ts";
import { failedTestWarnings } from "../../../inference/bootstrap.ts";
import { monteCarloP } from "../../../inference/p-values.ts";
import { requireCounts } from "../../../inference/resample.ts";
import { log, pow } from "../../../numeric/math.ts";
import {
  cramerVonMisesCritical,
  cramerVonMisesUpperTail,
} from "../../../numeric/probability/cramer-von-mises.ts";
import { logChoose } from "../../../numeric/probability/distributions.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { distinctValues } from "../../../numeric/sort.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";
import type { Finding } from "../../../results/rows.ts";
import { sums } from "../../../rounds/folds.ts";
import { type Rounds, once, replicates } from "../../../rounds/rounds.ts";
import { formatPercent, plural } from "../../../text.ts";
import { type Atoms, Misfit, allowance, repeatedTest, safeSize } from "./leveraged-bootstrap.ts";
import type { Cdf } from "./null-laws.ts";
import type { FitOptions } from "./options.ts";
import { redrawer } from "./redraw.ts";
import type { SmoothStatistic } from "./smooth-test.ts";

const MOST_MULTISETS = 1e5;
const MOST_SAFE_SIZE = 5000;
const LEVERAGED_TERMS = [
  "resample_size",
  "critical_value",
  "rejection_chance",
  "samples",
  "threshold",
  "decision_chance",
];
const LARGE_TAIL = 0.15;
/**
 * A root mean square distance between two distribution functions that anyone would see in a plot.
 */
const PLAIN_GAP = 0.15;

export interface Hypothesis {
  sample: Intervals;
  atoms: Atoms;
  cdf: Cdf;
  misfit: Misfit;
  /** The mass that lies beyond every visit. */
  tail: number;
  /**
   * The distance in another sample, with the parameters estimated as they were here; undefined if
   * they cannot be.
   */
  distanceIn(sample: Intervals): number | undefined;
  /** Likewise. */
  smoothIn(sample: Intervals): SmoothStatistic | undefined;
}

export interface Verdict {
  rows: Finding[];
  warnings: string[];
}

/**
 * The NPMLE's rate is the root of n where the data are exact times and one-sided censoring, else
 * the cube root.
 */
function leastSize({ left, right, weight }: Intervals): number {
  const exact = left.some((start, i) => start === right[i]);
  const bracketed = left.some((start, i) => start < right[i] && Number.isFinite(right[i] - start));
  // The allowance keeps the cube root of 1000 from landing just under 10.
  return Math.max(1, Math.floor(pow(sum(weight), exact && !bracketed ? 1 / 2 : 1 / 3) + 1e-9));
}

/** The distance that would remain if the NPMLE equalled the law at every time in the data. */
function coarseness({ sample: { left, right }, cdf }: Hypothesis): number {
  const ends = distinctValues(left, right).filter(Number.isFinite);
  const places = ends.map(cdf);
  const mass = places.map(
    (place, k) => (k === places.length - 1 ? 1 : place) - (places[k - 1] ?? 0),
  );
  return new Misfit(places, mass).distance;
}

export function* leveragedTest(hypothesis: Hypothesis, options: FitOptions): Rounds<Verdict> {
  const { misfit, sample, atoms, tail } = hypothesis;
  const { alpha, inference } = options;
  const least = leastSize(sample);
  const spread =
    options.sizeRule === "sampled"
      ? yield* once((random) => misfit.sampledSpread(least, random))
      : misfit.spread;
  const safe = Math.min(safeSize(misfit.distance, spread, alpha), MOST_SAFE_SIZE);
  const size = options.resampleSize ?? Math.max(least, Math.floor(safe));
  const critical = cramerVonMisesCritical(alpha);

  const count = options.replicates ?? 10_000;
  const exact = logChoose(atoms.mass.length + size - 1, size) <= log(MOST_MULTISETS);
  const single = exact
    ? misfit.exactChance(size, critical)
    : yield* replicates(
        count,
        (random) => Float64Array.of(Number(misfit.statistic(size, random) >= critical)),
        sums(([rejections]) => rejections / count),
        { blockSize: 1000 },
      );
  const rows: Finding[] = [
    { term: "resample_size", estimate: size },
    { term: "critical_value", estimate: critical },
    {
      term: "rejection_chance",
      estimate: single,
      se: exact ? undefined : Math.sqrt((single * (1 - single)) / count),
    },
  ];

  let chance = single;
  if (inference === "leveraged-once") {
    const statistic = yield* once((random) => misfit.statistic(size, random));
    rows.push({
      term: "decision",
      estimate: Number(statistic >= critical),
      statistic,
      p: cramerVonMisesUpperTail(statistic),
    });
  } else {
    const test = repeatedTest(single, alpha);
    const share = (yield* once((random) => random.binomial(test.samples, single))) / test.samples;
    chance = test.chance;
    rows.push(
      { term: "samples", estimate: test.samples },
      { term: "threshold", estimate: test.threshold },
      { term: "decision", estimate: Number(share >= test.threshold), statistic: share },
    );
  }
  rows.push({ term: "decision_chance", estimate: chance });

  const warnings = [
    `The decision is random: over seeds, these data are rejected ${formatPercent(chance)} of the time. It rests on samples of ${plural(size, "time")}, so not rejecting is weak evidence that the law fits, and a rejection that had little chance is weak evidence against it.`,
  ];
  const gap = Math.sqrt(misfit.distance);
  if (gap > PLAIN_GAP && chance < 0.5)
    warnings.push(
      `The law typically lies ${formatPercent(gap, 0)} from the estimate, and the test has too little power to judge even that. Look at the plot, or compare families by the AIC of \`parametric\`.`,
    );
  if (tail > LARGE_TAIL || size * coarseness(hypothesis) > allowance(alpha))
    warnings.push(
      "The visits are too far apart, or end too early, for the leveraged bootstrap: it puts each event at the next visit, or at the last, and so can reject a law that fits.",
    );
  return { rows, warnings };
}

/**
 * Not Ren's: with one visit each, new data can be drawn from the law at the same visits, which
 * gives a true p-value.
 */
export function* bootstrapTest(
  { sample, cdf, misfit, distanceIn }: Hypothesis,
  options: FitOptions,
): Rounds<Verdict> {
  requireCounts(sample.weight);
  const visits = singleVisits(sample)!;
  const shares = visits.map(cdf);
  const draw = (random: Random): number | undefined => {
    const positive = sample.weight.map((total, i) => random.binomial(total, shares[i]));
    const weights = tabulate(2 * visits.length, (k) =>
      k % 2 === 0 ? positive[k >> 1] : sample.weight[k >> 1] - positive[k >> 1],
    );
    const kept = Float64Array.from(weights.keys()).filter((k) => weights[k] > 0);
    return distanceIn({
      ...sample,
      closed: false,
      left: kept.map((k) => (k % 2 === 0 ? -Infinity : visits[k >> 1])),
      right: kept.map((k) => (k % 2 === 0 ? visits[k >> 1] : Infinity)),
      weight: kept.map((k) => weights[k]),
    });
  };
  return yield* againstDraws(misfit.distance, draw, options);
}

/** New data come from the law, at visits like the sample's. The leveraged test's rows stay, empty. */
export function* smoothTest(
  { sample, cdf, smoothIn }: Hypothesis,
  options: FitOptions,
): Rounds<Verdict> {
  const redraw = redrawer(sample, cdf);
  const draw = (random: Random): number | undefined => smoothIn(redraw(random))?.statistic;
  const { statistic, df } = smoothIn(sample)!;
  const { rows, warnings } = yield* againstDraws(statistic, draw, options);
  if (df === 0)
    warnings.push(
      "The visits fall on so few times that the family can fit any outcome, so it cannot be rejected.",
    );
  return { rows: [...rows, ...LEVERAGED_TERMS.map((term) => ({ term }))], warnings };
}

/** `draw` gives the statistic of data from the law; nothing if they cannot be fitted. */
function* againstDraws(
  statistic: number,
  draw: (random: Random) => number | undefined,
  { replicates: count = 999, alpha }: FitOptions,
): Rounds<Verdict> {
  const judge = (random: Random): Float64Array => {
    const drawn = draw(random);
    const isExtreme = drawn === undefined || drawn >= statistic * (1 - 1e-8);
    return Float64Array.of(Number(isExtreme), Number(drawn === undefined));
  };
  const [extreme, failed] = yield* replicates(
    count,
    judge,
    sums((totals) => totals),
  );
  const { p, mcse } = monteCarloP(0, extreme, count, "greater");
  return {
    rows: [{ term: "decision", estimate: Number(p <= alpha), statistic, p, mcse }],
    warnings: failedTestWarnings(failed, count),
  };
}
