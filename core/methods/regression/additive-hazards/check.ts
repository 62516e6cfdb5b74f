// Do hazards add, or are they proportional? Two groups' NPMLEs tell (Wang, Sun and Tong 2010, Figure 1).
import type { Intervals } from "../../../data/shapes/ends.ts";
import { innermostIntervals } from "../../../npmle/innermost.ts";
import { solveNpmle } from "../../../npmle/solver.ts";
import { cdfAt, stepCdf } from "../../../npmle/step-cdf.ts";
import { exp, log } from "../../../numeric/math.ts";
import { dot, finiteRange, grid, pick, sum } from "../../../numeric/vectors.ts";
import type { Figure } from "../../../results/figure.ts";

/** Compares the subjects whose fitted hazard is above the mean with the rest, where both curves lie inside (0, 1). */
export interface AdditivityCheck {
  times: number[];
  /** ln(S1 / S0), as observed and as the model has it. */
  logRatio: number[];
  fitted: number[];
  /** ln(ln S1 / ln S0) */
  logHazardRatio: number[];
}

/** `excess` is each subject's hazard less the mean one. */
export function additivityCheck(sample: Intervals, excess: Float64Array): AdditivityCheck {
  const check: AdditivityCheck = { times: [], logRatio: [], fitted: [], logHazardRatio: [] };
  const halves = [false, true].map((high) =>
    [...excess.keys()].filter((i) => excess[i] > 0 === high),
  );
  if (halves.some((rows) => rows.length === 0)) return check;
  const [low, high] = halves.map((rows) => {
    const [left, right, weight, own] = [sample.left, sample.right, sample.weight, excess].map(
      (values) => pick(values, rows),
    );
    const cells = innermostIntervals({ left, right, closed: sample.closed });
    const curve = stepCdf(cells, solveNpmle(cells, weight, { tolerance: 1e-3 }).mass, sample);
    const factors = (time: number): Float64Array => own.map((hazard) => exp(-hazard * time));
    return {
      survival: (time: number) => 1 - cdfAt(curve, time),
      modelled: (time: number) => dot(weight, factors(time)) / sum(weight),
    };
  });
  for (const time of grid(0, finiteRange(sample.left, sample.right)[1], 200)) {
    const [below, above] = [low.survival(time), high.survival(time)];
    if (!(Math.min(below, above) > 1e-9 && Math.max(below, above) < 1 - 1e-9)) continue;
    check.times.push(time);
    check.logRatio.push(log(above / below));
    check.fitted.push(log(high.modelled(time) / low.modelled(time)));
    check.logHazardRatio.push(log(log(above) / log(below)));
  }
  return check;
}

export function additivityFigures(check: AdditivityCheck | undefined, title?: string): Figure[] {
  if (!check || check.times.length === 0) return [];
  const x = check.times;
  const time = { label: "Time", include: [0] };
  return [
    {
      title,
      caption:
        "A check of additive hazards: nonparametric survival of the subjects with the higher fitted hazard, over that of the rest. If hazards add, it follows the model's line from the origin.",
      x: time,
      y: { label: "Log ratio of survival", include: [0] },
      layers: [
        { mark: "line", series: "Nonparametric", step: true, x, y: check.logRatio },
        { mark: "line", series: "Model", x: [0, ...x], y: [0, ...check.fitted] },
      ],
    },
    {
      title,
      caption:
        "The same groups. If this is flat instead, hazards are proportional, and `cox` suits better.",
      x: time,
      y: { label: "Log ratio of cumulative hazards", include: [0] },
      layers: [{ mark: "line", step: true, x, y: check.logHazardRatio }],
    },
  ];
}
