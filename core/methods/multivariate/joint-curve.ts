// What the methods for two events report of a joint distribution: its surface and its two margins.
import type { Support } from "../../numeric/smoothing/kernel.ts";
import { grid } from "../../numeric/vectors.ts";
import type { Margin } from "../../results/figure.ts";
import type { Finding } from "../../results/rows.ts";
import { type HeatMap, surfaceRows } from "./surface.ts";
import { EVENTS } from "./two-event-options.ts";

export const JOINT_LABELS = {
  cdf: "Share with both events",
  survival: "Share with neither event",
  density: "Density",
};

export interface JointCurve {
  /** Laid out as a `Surface`'s values. */
  surface(at: number[], at2: number[]): number[];
  /** Axis 0 is the first event. */
  margin(axis: number, time: number): number;
}

export type JointPicture = Pick<HeatMap, "surface" | "margins">;

export function jointRows(term: string, curve: JointCurve, [at, at2]: number[][]): Finding[] {
  const margins = EVENTS.flatMap((series, axis) =>
    [at, at2][axis].map((time) => ({
      term: `marginal_${term}`,
      series,
      at: time,
      estimate: curve.margin(axis, time),
    })),
  );
  return [...surfaceRows(term, { at, at2, value: curve.surface(at, at2) }), ...margins];
}

/** The whole of both supports, whichever points were asked for. */
export function jointPicture(curve: JointCurve, supports: Support[]): JointPicture {
  const [at, at2] = supports.map((support) => grid(...support, 30));
  const [x, y] = supports.map((support, axis): Margin => {
    const times = grid(...support, 120);
    return { at: times, value: times.map((time) => curve.margin(axis, time)) };
  });
  return { surface: { at, at2, value: curve.surface(at, at2) }, margins: { x, y } };
}
