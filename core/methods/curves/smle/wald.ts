// Standard errors of the smoothed MLE without resampling (Groeneboom and Hendrickx 2017, equations
// 4.9 and 4.10). With g the density of the visits, the variance at t is
//
//   plug-in:  F (1 - F) (integral of K^2) / (n h g(t)),
//   residual: sum over subjects of [K_h(t - visit) (status - F(visit)) / (n g(visit))]^2.
//
// Their counterparts for the density and hazard follow Groeneboom and Jongbloed (2014, section
// 9.5).
import { cached } from "../../../collections.ts";
import type { CurrentStatus } from "../../../data/shapes/current-status.ts";
import { type SmoothCurve, isShare } from "../../../npmle/smooth/smle-curve.ts";
import type { StatusMle } from "../../../npmle/status-mle.ts";
import { clamp, square } from "../../../numeric/math.ts";
import {
  BoundaryKernel,
  type Support,
  TRIWEIGHT_ROUGHNESS,
  reflectedDensity,
} from "../../../numeric/smoothing/kernel.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";

/** With more rows than this, the density of the visits is interpolated between nodes. */
const MOST_EXACT = 500;
const NODES_PER_BANDWIDTH = 16;

type Variance = (mle: StatusMle, curve: SmoothCurve) => (point: number) => number;

const VARIANCES = {
  "plug-in": (mle, { smoothing: { at, bandwidths, support, curve, cdfBandwidth } }) => {
    const ofCdf = (t: number, bandwidth: number): number =>
      (mle.cdf(t) * (1 - mle.cdf(t)) * TRIWEIGHT_ROUGHNESS) /
      visitsNear(mle.sample, t, bandwidth, support);
    const ofDensity = (t: number, bandwidth: number): number => {
      const pilot = cdfBandwidth ?? bandwidth;
      const cdf = clamp(mle.smoothed(t, pilot, support), 0, 1);
      const visits = (visitsNear(mle.sample, t, pilot, support) * bandwidth) / pilot;
      return (
        (cdf * (1 - cdf) * new BoundaryKernel(t, bandwidth, support).slopeRoughness()) / visits
      );
    };
    return (point) => (isShare(curve) ? ofCdf : ofDensity)(at[point], bandwidths[point]);
  },

  residual: (mle, { smoothing: { at, bandwidths, support }, kernels }) => {
    const { time } = mle.sample;
    const residuals = new Float64Array(time.length);
    mle.squaredResiduals(residuals);
    const common = visitsAtRows(mle.sample, bandwidths[0], support);
    return (point) => {
      const bandwidth = bandwidths[point];
      const visits =
        bandwidth === bandwidths[0] ? common : visitsAtRows(mle.sample, bandwidth, support);
      const [first, end] = rowsNear(time, at[point], bandwidth);
      const terms = tabulate(
        end - first,
        (k) =>
          residuals[first + k] *
          square(kernels[point].influence(time[first + k]) / visits(time[first + k])),
      );
      return end > first ? sum(terms) : NaN;
    };
  },
} satisfies Record<string, Variance>;

/** NaN where no subject was seen within a bandwidth. */
export function standardErrors(
  mle: StatusMle,
  curve: SmoothCurve,
  kind: keyof typeof VARIANCES,
): Float64Array {
  const variance = VARIANCES[kind](mle, curve);
  const atRisk = curve.atRisk(mle);
  return tabulate(curve.points, (point) => {
    const unit = isShare(curve.smoothing.curve) ? 1 : curve.smoothing.bandwidths[point];
    const error = Math.sqrt(variance(point)) / unit / (atRisk?.[point] ?? 1);
    return error >= 0 && error < Infinity ? error : NaN;
  });
}

function rowsNear(time: Float64Array, t: number, bandwidth: number): [first: number, end: number] {
  return [countAtMost(time, t - bandwidth), countAtMost(time, t + bandwidth)];
}

/** n h g(t), with g the kernel estimate of the density of the visits. */
function visitsNear(
  { time, total }: CurrentStatus,
  t: number,
  bandwidth: number,
  support: Support,
): number {
  const [first, end] = rowsNear(time, t, bandwidth);
  let visits = 0;
  for (let row = first; row < end; row++)
    visits += total[row] * reflectedDensity(t, time[row], bandwidth, support);
  return visits;
}

function visitsAtRows(
  sample: CurrentStatus,
  bandwidth: number,
  support: Support,
): (time: number) => number {
  const known = new Map<number, number>();
  const exact = (t: number): number =>
    cached(known, t, () => visitsNear(sample, t, bandwidth, support));
  if (sample.time.length <= MOST_EXACT) return exact;
  const [origin, spacing] = [sample.time[0], bandwidth / NODES_PER_BANDWIDTH];
  return (t) => {
    const node = Math.floor((t - origin) / spacing);
    const beyond = (t - origin) / spacing - node;
    return (
      (1 - beyond) * exact(origin + node * spacing) + beyond * exact(origin + (node + 1) * spacing)
    );
  };
}
