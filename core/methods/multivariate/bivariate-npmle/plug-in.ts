// The plug-in estimate for bivariate current status data (Groeneboom and Jongbloed 2014, equation
// 12.13): F(t, u) = the share with both events, among the subjects seen in a box around (t, u).
import type { Input } from "../../../data/input.ts";
import { RIGHT1, RIGHT2 } from "../../../data/roles.ts";
import type { TwoEvents } from "../../../data/shapes/two-events.ts";
import type { JointCurve } from "../joint-curve.ts";

export function requireCurrentStatus(input: Input, { first, second }: TwoEvents): void {
  for (const [role, { left, right }] of [
    [RIGHT1, first],
    [RIGHT2, second],
  ] as const) {
    input.require(
      role,
      (i) => Number.isFinite(left[i]) !== Number.isFinite(right[i]),
      () =>
        "The plug-in estimate needs current status data, in which just one end of each interval is open.",
      "Use model: smle for general intervals.",
    );
  }
}

/**
 * Among the subjects seen within a bandwidth of the times, the share whose events had happened, or
 * else had not.
 */
export function plugIn(sample: TwoEvents, bandwidths: number[], happened: boolean): JointCurve {
  const { weight } = sample;
  const events = [sample.first, sample.second];
  const everyone = [...weight.keys()];
  const near = (rows: number[], axis: number, time: number): number[] => {
    const { left, right } = events[axis];
    return rows.filter(
      (row) => Math.abs((right[row] < Infinity ? right : left)[row] - time) <= bandwidths[axis],
    );
  };
  const share = (rows: number[], axes: number[]): number => {
    let [counted, total] = [0, 0];
    for (const row of rows) {
      if (axes.every((axis) => Number.isFinite(events[axis].right[row]) === happened))
        counted += weight[row];
      total += weight[row];
    }
    return counted / total;
  };
  return {
    margin: (axis, time) => share(near(everyone, axis, time), [axis]),
    surface: (at, at2) =>
      at.flatMap((time) => {
        const strip = near(everyone, 0, time);
        return at2.map((time2) => share(near(strip, 1, time2), [0, 1]));
      }),
  };
}
