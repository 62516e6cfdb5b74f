// The bias of the smoothed MLE, h^2 f'(t) / 18 away from the ends, and its estimates (Groeneboom
// and Hendrickx 2017, section 4.1.3).
import type { CurrentStatus } from "../../../data/shapes/current-status.ts";
import { SmoothCurve, type Smoothing } from "../../../npmle/smooth/smle-curve.ts";
import { StatusMle } from "../../../npmle/status-mle.ts";
import { pow, square } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { integrate } from "../../../numeric/quadrature.ts";
import {
  type Support,
  kernelMoments,
  kernelRange,
  triweight,
} from "../../../numeric/smoothing/kernel.ts";
import type { Steps } from "../../../numeric/smoothing/steps.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";
import { sums } from "../../../rounds/folds.ts";
import { type Rounds, batches, replicates } from "../../../rounds/rounds.ts";
import { type BandwidthSearch, CANDIDATES, firstMinimisers, searchDraws } from "./bandwidth.ts";

/**
 * From the slope of the density: h^2 f'(t) / 18, less what reflection takes away (Groeneboom and
 * Jongbloed 2014, 11.39).
 */
export function limitingBias(
  { at, bandwidths, support }: Smoothing,
  slopes: ArrayLike<number>,
): Float64Array {
  return tabulate(at.length, (point) => {
    const bandwidth = bandwidths[point];
    const gap = Math.min(
      1,
      (at[point] - support[0]) / bandwidth,
      (support[1] - at[point]) / bandwidth,
    );
    const reflected = integrate((u) => square(u - gap) * triweight(u), gap, 1, 1, 5);
    return square(bandwidth) * slopes[point] * (1 / 18 - reflected);
  });
}

/**
 * The mean error of subsamples, smoothed as much more as they are smaller, scaled back by the
 * square of that factor.
 */
export function subsamplingBias(
  sample: CurrentStatus,
  smoothing: Smoothing,
  length: number,
  search: BandwidthSearch,
): Rounds<Float64Array> {
  const { at, support } = smoothing;
  const { size, refit, pilot } = searchDraws(sample, length, support, search);
  const widening = pow(sum(sample.total) / size, 1 / 5);
  const curve = new SmoothCurve({
    at,
    support,
    bandwidths: smoothing.bandwidths.map((own) => own * widening),
  });
  const bias = (totals: Float64Array): Float64Array =>
    totals.map((total, point) => (total / search.replicates - pilot(at[point])) / square(widening));
  return replicates(search.replicates, (random) => curve.evaluate(refit(random)), sums(bias), {
    blockSize: 100,
  });
}

/**
 * Equation 4.14, with a bandwidth c n^(-1/9) for the slope whose c is searched for as that of the
 * curve is.
 */
export function* directBias(
  sample: CurrentStatus,
  smoothing: Smoothing,
  length: number,
  search: BandwidthSearch,
): Rounds<Float64Array> {
  const { at, support } = smoothing;
  const mle = new StatusMle(sample);
  const { size, refit } = searchDraws(sample, length, support, search);
  const rate = pow(sum(sample.total), -1 / 9);
  const step = (search.largest / CANDIDATES) * length;
  const pilot = at.map((time) => densitySlope(time, search.pilot * length * rate, support)(mle));

  const squaredErrors = (streams: Random[]): Float64Array[] => {
    const errors = new Float64Array(at.length * CANDIDATES);
    const slopes = at.flatMap((time) =>
      Array.from({ length: CANDIDATES }, (_, k) =>
        densitySlope(time, (k + 1) * step * pow(size, -1 / 9), support),
      ),
    );
    for (const random of streams) {
      const star = refit(random);
      for (let k = 0; k < errors.length; k++)
        errors[k] += square(
          (slopes[k](star) - pilot[Math.floor(k / CANDIDATES)]) * length * length,
        );
    }
    return [errors];
  };
  const best = yield* batches(search.replicates, squaredErrors, sums(firstMinimisers), {
    blockSize: 100,
  });
  return limitingBias(
    smoothing,
    at.map((time, point) => densitySlope(time, best[point] * step * rate, support)(mle)),
  );
}

const biweight = (u: number): number => (Math.abs(u) < 1 ? square(1 - u * u) : 0);

/**
 * The slope of the density at `t`. Away from the ends its kernel is the triweight's derivative;
 * near them, it is refitted.
 */
export function densitySlope(
  t: number,
  bandwidth: number,
  support: Support,
): (steps: Steps) => number {
  const [mass, first, second] = kernelMoments(biweight, ...kernelRange(t, bandwidth, support));
  const divisor = (mass * second - first * first) * square(bandwidth);
  return (steps) => {
    let slope = 0;
    for (let level = 0; level < steps.levels; level++) {
      const u = (t - steps.jumpTime(level)) / bandwidth;
      slope += steps.jump(level) * (first - mass * u) * biweight(u);
    }
    return slope / divisor;
  };
}
