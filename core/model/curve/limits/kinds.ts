// The kinds of confidence limits of the NPMLE, and the choice among them.
import type { Intervals } from "../../../data/shapes/ends.ts";
import { fewResamplesWarnings } from "../../../inference/limits.ts";
import type { CurveSample } from "../sample.ts";
import { type Inward, hasEdges, inwardOf, offEdges } from "../../../npmle/edges.ts";
import type { InnermostIntervals } from "../../../npmle/innermost.ts";
import { type Npmle, asCurrentStatus } from "../../../npmle/pointwise.ts";
import { mergeRows } from "../../../npmle/solver.ts";
import { statusLimits } from "../../../npmle/status-limits.ts";
import { stepCdf } from "../../../npmle/step-cdf.ts";
import { cbrt, clamp, square } from "../../../numeric/math.ts";
import { criticalValue } from "../../../numeric/probability/distributions.ts";
import { monotoneRatioCritical } from "../../../numeric/probability/limit-laws.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { sum } from "../../../numeric/vectors.ts";
import { pointsIn, supportOf } from "../../../options/common.ts";
import { refuse } from "../../../results/errors.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { formatValue, plural } from "../../../text.ts";
import { type LimitOptions, type Limits, atPoints, evaluate } from "./at-points.ts";
import { chernoffLimits, senXuLimits, subsamplingLimits } from "./cube-root.ts";
import { profileLimits } from "./ratio.ts";
import { informationLimits } from "./wald.ts";

type Kind = (npmle: Npmle, times: number[], options: LimitOptions) => Rounds<Limits>;

/** Without `at`, limits are given at no more points than this. */
export const MOST_DEFAULT_POINTS = 100;
/** Up to this many distinct rows, `auto` gives every limit. */
const MOST_ROWS = 100_000;
/** Past that, the rows times points that it spends on profile likelihoods: a few seconds. */
const BUDGET = 600_000;
/** The limits of a quantile cost about as much as those of this many points. */
export const POINTS_PER_QUANTILE = 5;
/** Fewer than this make a poor band. */
export const FEWEST_POINTS = 10;

/** From one subject, 95% limits for a share run from 32% where exact ones run from 2.5%. */
const FEWEST_SUBJECTS = 5;

export function npmleOf(
  sample: Intervals,
  cells: InnermostIntervals,
  { mass, loglik }: Pick<Npmle, "mass" | "loglik">,
): Npmle {
  const [rows, status] = [mergeRows(cells, sample.weight), asCurrentStatus(sample)];
  return { sample, cells, rows, mass, status, curve: stepCdf(cells, mass, sample), loglik };
}

export function subjectWarnings({ weight, survey }: CurveSample): string[] {
  return [
    !survey &&
      !weight.every(Number.isInteger) &&
      "The limits take weights to count subjects. They do not hold for sampling weights.",
    sum(weight) < FEWEST_SUBJECTS &&
      `The limits rest on large samples, and can be far too narrow with under ${FEWEST_SUBJECTS} subjects.`,
  ].filter((warning) => typeof warning === "string");
}

/** At most `count` of the times, evenly spaced in rank. */
export function innerTimes(times: number[], count: number): number[] {
  if (times.length <= count) return times;
  return Array.from(
    { length: count },
    (_, i) => times[Math.floor(((i + 0.5) * times.length) / count)],
  );
}

function* banerjeeWellner(
  npmle: Npmle,
  times: number[],
  options: LimitOptions,
  inward: Inward = (time) => time,
): Rounds<Limits> {
  const status = requireStatus(npmle, "banerjee-wellner");
  const pointwise = statusLimits(status, monotoneRatioCritical(options.level));
  const limits = yield* evaluate(
    "likelihood ratio (Banerjee-Wellner)",
    offEdges(pointwise, inward),
    npmle,
    times,
    options,
  );
  if (status.time.length < cbrt(sum(status.total))) {
    limits.warnings.push(
      `The limits assume that visit times are spread out, but there are only ${plural(status.time.length, "distinct time")}. At those times they can be a little short on one side; interval: profile suits fixed visits.`,
    );
  }
  return limits;
}

const profile: Kind = (npmle, times, options) => {
  const pointwise = profileLimits(npmle, square(criticalValue(options.level)), true);
  return evaluate("likelihood ratio", pointwise, npmle, times, options);
};

const likelihoodRatio: Kind = (npmle, times, options) => {
  // Finding the rounds of visits would be a third of a fit to a million rows.
  if (times.length + options.quantiles.length === 0 && !npmle.status)
    return profile(npmle, times, options);
  const inward = inwardOf(npmle.sample);
  if (npmle.status) return banerjeeWellner(npmle, times, options, inward);
  if (!hasEdges(npmle.sample, inward)) return profile(npmle, times, options);
  const pointwise = profileLimits(npmle, square(criticalValue(options.level)));
  return evaluate("likelihood ratio", offEdges(pointwise, inward), npmle, times, options);
};

const wald = (everyCell: boolean): Kind =>
  function* (npmle, times, options) {
    const pointwise = informationLimits(npmle, options.level, everyCell);
    const limits = yield* evaluate("Wald", pointwise, npmle, times, options);
    if (!everyCell && hasSpreadVisits(npmle))
      limits.warnings.push(
        "Visit times are spread out, so Wald limits tend to be too narrow. Prefer the default.",
      );
    return limits;
  };

/** Likelihood ratio limits, as far as they are affordable. */
const automatic: Kind = function* (npmle, times, options) {
  if (npmle.status || npmle.rows.weight.length <= MOST_ROWS)
    return yield* likelihoodRatio(npmle, times, options);
  const affordable = Math.floor(BUDGET / (npmle.rows.weight.length + npmle.rows.cells));
  const forQuantiles = POINTS_PER_QUANTILE * options.quantiles.length;
  if (times.length + forQuantiles <= Math.max(affordable, 1))
    return yield* likelihoodRatio(npmle, times, options);

  const remedy = "Set interval: likelihood-ratio to have them all, at the points in `at`.";
  const roomy = affordable >= 2 * forQuantiles + FEWEST_POINTS;
  if (!roomy && hasManyExactTimes(npmle)) {
    const points = options.at ?? innerTimes(times, Math.max(20 * affordable, FEWEST_POINTS));
    const quantiles = affordable > 1 ? options.quantiles : [];
    const limits = yield* wald(false)(npmle, points, { ...options, quantiles });
    const lacking = quantiles.length < options.quantiles.length ? " Quantiles have none." : "";
    limits.warnings.push(
      `Likelihood ratio limits are slow on so many rows, so these are Wald limits, which agree with them when many times are exact, except in the far tails.${lacking} ${remedy}`,
    );
    return limits;
  }
  const quantiles = roomy ? options.quantiles : [];
  const points =
    options.at ?? innerTimes(times, affordable - POINTS_PER_QUANTILE * quantiles.length);
  const limits = yield* likelihoodRatio(npmle, points, { ...options, quantiles });
  const lacking = quantiles.length < options.quantiles.length;
  if (lacking || points.length < times.length) {
    const given =
      points.length > 0
        ? `given at ${plural(points.length, "point")} of the curve`
        : "not given for the curve";
    limits.warnings.push(
      `Likelihood ratio limits are slow on so many rows, so they are ${given}${lacking ? ", and left out for quantiles" : ""}. ${remedy}`,
    );
  }
  return limits;
};

export const INTERVALS = {
  auto: automatic,
  "likelihood-ratio": likelihoodRatio,
  "banerjee-wellner": banerjeeWellner as Kind,
  profile,
  wald: wald(false),
  "wald-all": wald(true),

  *chernoff(npmle, times, options) {
    const { left, right } = npmle.sample;
    if (left.some((time, row) => time === right[row]))
      refuse(
        "Chernoff limits do not hold where some times are exact.",
        "Leave `interval` at its default.",
      );
    const bounds = chernoffLimits(npmle, times, supportFor(npmle, times, options), options.level);
    return atPoints("Chernoff", times, bounds, []);
  },

  *"sen-xu"(npmle, times, options) {
    const status = requireStatus(npmle, "sen-xu");
    const bounds = yield* senXuLimits(status, times, supportFor(npmle, times, options), options);
    return atPoints(
      "smooth bootstrap (Sen-Xu)",
      times,
      bounds,
      fewResamplesWarnings(options.replicates, options.level),
    );
  },

  *subsampling(npmle, times, options) {
    const n = sum(npmle.sample.weight);
    const size =
      options.resampleSize ?? clamp(Math.round(square(cbrt(n))), 1, Math.min(n - 1, 1_000_000));
    if (size >= n || size < 1)
      refuse(
        `A subsample of ${formatValue(size)} cannot be drawn from ${plural(n, "subject")}.`,
        "Set `resampleSize` well below the number of subjects, or use another `interval`.",
      );
    const { summary, warnings } = yield* subsamplingLimits(npmle, times, size, options);
    return atPoints("subsampling", summary ? times : [], summary ?? [], [
      ...warnings,
      "Subsampling limits cover less often than stated unless the sample is very large, and assume that visit times are spread out.",
      ...fewResamplesWarnings(options.replicates, options.level),
    ]);
  },
} satisfies Record<string, Kind>;

/**
 * With a fifth of the times exact, the estimate converges at the usual rate and is nearly normal.
 */
export function hasManyExactTimes({
  sample: { left, right, weight },
}: Pick<Npmle, "sample">): boolean {
  return sum(weight.filter((_, row) => left[row] === right[row])) >= 0.2 * sum(weight);
}

/** Then few innermost intervals get mass, and the estimate converges at the cube-root rate. */
function hasSpreadVisits(npmle: Npmle): boolean {
  return npmle.cells.cells > 4 * npmle.curve.mass.length && !hasManyExactTimes(npmle);
}

function requireStatus({ status }: Npmle, interval: string): NonNullable<Npmle["status"]> {
  if (status) return status;
  return refuse(
    `interval: ${interval} needs current status data, in which each subject is seen once.`,
    "Leave `interval` at its default.",
  );
}

function supportFor({ sample }: Npmle, times: number[], options: LimitOptions): Support {
  const support = supportOf(options.support, sample.left, sample.right);
  pointsIn(times, support);
  return support;
}
