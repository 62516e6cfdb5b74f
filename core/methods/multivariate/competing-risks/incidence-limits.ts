// Cumulative incidences at the reported times, with their limits: F -+ z se (Koley and Dewanji
// 2016, section 7), the percentiles over resamples, or those of (F* - F) / scale* for the smoothed
// estimate (Groeneboom and Jongbloed 2014, section 12.2).
import { bootstrap, weightResampler } from "../../../inference/bootstrap.ts";
import {
  SHARES,
  fewResamplesWarnings,
  percentiles,
  waldLimits,
} from "../../../inference/limits.ts";
import {
  type Limits,
  type SmoothCurve,
  pivotOf,
  scalesOf,
} from "../../../npmle/smooth/smle-curve.ts";
import { FEWEST_AT_A_TIME } from "../../../npmle/status-limits.ts";
import { type StepCdf, cdfAt } from "../../../npmle/step-cdf.ts";
import { clamp, square } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { stepsOf } from "../../../numeric/smoothing/steps.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { tabulate } from "../../../numeric/vectors.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { formatValue, listOf } from "../../../text.ts";
import { type CauseTable, VARIANCES } from "./cause-table.ts";
import type { IncidenceFitter, Incidences } from "./incidences.ts";

const MOST_HAZARDS = 600;

export interface CauseLimits {
  /** By cause, then by reported time; empty where there are none. */
  limits: (Limits | undefined)[][];
  warnings: string[];
}

/** Wald limits at the times of a table of current status data. */
export function tableLimits(
  table: CauseTable,
  curves: StepCdf[],
  at: number[],
  { variance = "expected", level }: { variance?: keyof typeof VARIANCES; level: number },
): CauseLimits {
  const { time, total } = table;
  const incidence = curves.map((curve) => time.map((visit) => cdfAt(curve, visit)));
  const tooMany = variance === "observed" && time.length * curves.length > MOST_HAZARDS;
  const errors = tooMany ? undefined : VARIANCES[variance](table, incidence);
  if (!errors) {
    const why = tooMany
      ? `there are over ${MOST_HAZARDS} hazards`
      : "it is not positive definite, as when hazards are 0";
    return {
      limits: [],
      warnings: [
        `The observed information gives no standard errors: ${why}. Use variance: expected.`,
      ],
    };
  }
  const slots = at
    .map((point) => countAtMost(time, point) - 1)
    .map((slot, i) => (time[slot] === at[i] ? slot : -1));
  const limits = errors.map((se, cause) =>
    slots.map((slot) =>
      slot < 0
        ? undefined
        : { se: se[slot], ...waldLimits(incidence[cause][slot], se[slot], level, SHARES) },
    ),
  );

  const warnings: string[] = [];
  const warn = (applies: (slot: number) => boolean, text: (times: string) => string): void => {
    const times = at.filter((_, i) => applies(slots[i])).map(formatValue);
    if (times.length > 0) warnings.push(text(listOf(times, 4)));
  };
  warn(
    (slot) => slot < 0,
    (times) => `Nobody was seen at ${times}, so there are no limits there.`,
  );
  warn(
    (slot) =>
      variance === "observed" &&
      slot >= 0 &&
      incidence.some((cdf) => cdf[slot] === (cdf[slot - 1] ?? 0)),
    (times) =>
      `At ${times} a hazard is estimated as 0. The observed information then gives errors that can be several times too large, at other times too. Prefer variance: expected.`,
  );
  warn(
    (slot) => total[slot] < FEWEST_AT_A_TIME,
    (times) =>
      `Fewer than ${FEWEST_AT_A_TIME} subjects were seen at ${times}: the Wald limits there mean little. Leave out \`interval\` and \`variance\` for limits that suit such data.`,
  );
  warn(
    (slot) =>
      slot >= 0 &&
      incidence.some((cdf) => cdf[slot] * total[slot] < 10 || (1 - cdf[slot]) * total[slot] < 10),
    (times) =>
      `At ${times} under 10 subjects are expected to have had some cause, or not to: Wald limits then cover less often than stated, and have no width at 0.`,
  );
  warn(
    (slot) =>
      incidence.some(
        (cdf) => cdf[slot] > 0 && (cdf[slot] === cdf[slot - 1] || cdf[slot] === cdf[slot + 1]),
      ),
    (times) =>
      `At ${times} an incidence is flat, so it pools several times, and its standard error is too large.`,
  );
  return { limits, warnings };
}

export interface Resampling {
  fitter: IncidenceFitter;
  fit: Incidences;
  weight: Float64Array;
  replicates: number;
  level: number;
}

/**
 * Refits resamples of the subjects. `draw` gives a vector for each cause, and `limits` gets one
 * element's draws.
 */
function* resampledLimits(
  { fitter, fit, weight, replicates, level }: Resampling,
  draw: (curve: StepCdf, cause: number, counts: Float64Array) => Float64Array,
  limits: (draws: Float64Array, cause: number, point: number) => Limits,
): Rounds<CauseLimits> {
  const resample = weightResampler(weight);
  const refit = (random: Random): number[] | undefined => {
    const counts = resample(random);
    const { curves, converged } = fitter(counts, fit.mass);
    return converged
      ? curves.flatMap((curve, cause) => [...draw(curve, cause, counts)])
      : undefined;
  };
  const summarise = (columns: Float64Array[]): Limits[][] => {
    const points = columns.length / fit.curves.length;
    return fit.curves.map((_, cause) =>
      columns
        .slice(cause * points, (cause + 1) * points)
        .map((draws, point) => limits(draws, cause, point)),
    );
  };
  const { summary = [], warnings } = yield* bootstrap(replicates, refit, summarise, {
    blockSize: 20,
  });
  return { limits: summary, warnings: [...warnings, ...fewResamplesWarnings(replicates, level)] };
}

export function percentileLimits(
  resampling: Resampling,
  evaluate: (curve: StepCdf) => Float64Array,
): Rounds<CauseLimits> {
  return resampledLimits(resampling, evaluate, (draws) =>
    draws.some(Number.isNaN) ? { lower: NaN, upper: NaN } : percentiles(draws, resampling.level),
  );
}

/** For current status data (Groeneboom and Jongbloed 2014, equations 12.7 to 12.9). */
export function studentizedLimits(
  resampling: Resampling,
  smooth: SmoothCurve,
  tableOf: (weight: Float64Array) => CauseTable,
): Rounds<CauseLimits> {
  const { fit, weight, level } = resampling;
  const influence = smooth.squaredInfluence(tableOf(weight).time);
  const scales = (curve: StepCdf, cause: number, counts: Float64Array): Float64Array => {
    const { time, events, total } = tableOf(counts);
    const residuals = tabulate(time.length, (i) => {
      const share = clamp(cdfAt(curve, time[i]), 0, 1);
      return events[cause][i] * square(1 - share) + (total[i] - events[cause][i]) * square(share);
    });
    return scalesOf(influence, residuals);
  };
  const own = fit.curves.map((curve, cause) => {
    const steps = stepsOf(curve.to, curve.mass);
    return {
      estimate: smooth.evaluate(steps),
      atRisk: smooth.atRisk(steps),
      scale: scales(curve, cause, weight),
    };
  });
  const pivots = (curve: StepCdf, cause: number, counts: Float64Array): Float64Array => {
    const { estimate, scale } = own[cause];
    const refitScale = scales(curve, cause, counts);
    const deviation = smooth.deviation(
      stepsOf(curve.to, curve.mass),
      estimate,
      new Float64Array(smooth.points),
    );
    return deviation.map((each, point) => pivotOf(each, refitScale[point], scale[point]));
  };
  return resampledLimits(resampling, pivots, (draws, cause, point) => {
    const { estimate, scale, atRisk } = own[cause];
    return smooth.limits(draws, estimate[point], scale[point], level, atRisk?.[point]);
  });
}
