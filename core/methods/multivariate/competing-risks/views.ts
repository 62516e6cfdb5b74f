// Where the curves are reported, and how a fit is read there: as steps, or smoothed.
import { SmoothCurve, bandwidthShare } from "../../../npmle/smooth/smle-curve.ts";
import { hasCommonVisits } from "../../../npmle/status-limits.ts";
import { type StepCdf, cdfAt } from "../../../npmle/step-cdf.ts";
import { stepsOf } from "../../../numeric/smoothing/steps.ts";
import { distinctValues } from "../../../numeric/sort.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";
import { type Bulk, bulkOf } from "../../../options/bulk.ts";
import { pointsIn, supportOf } from "../../../options/common.ts";
import { thinned } from "../../../results/presenting.ts";
import { tabulator } from "./cause-table.ts";
import type { Incidences } from "./incidences.ts";
import type { MarkedIntervals } from "./marks.ts";
import type { Options } from "./options.ts";

/** The times that a model reports, and how it reads a fitted step function there. */
export interface View {
  at: number[];
  evaluate(curve: StepCdf): Float64Array;
  smooth?: SmoothCurve;
  bulk?: Bulk;
}

/** The visits, if the data are current status and many subjects share each. */
export function commonVisits(sample: MarkedIntervals): Float64Array | undefined {
  const table = tabulator(sample)?.(sample.weight);
  return table && hasCommonVisits(table) ? table.time : undefined;
}

export function stepTimes({ curves }: Incidences): Float64Array {
  return distinctValues(...curves.map(({ to }) => to));
}

export function stepView(sample: MarkedIntervals, fit: Incidences, options: Options): View {
  const usual = Array.from(commonVisits(sample) ?? stepTimes(fit));
  const at = options.at ?? (options.interval === "bootstrap" ? thinned(usual) : usual);
  return { at, evaluate: (curve) => tabulate(at.length, (i) => cdfAt(curve, at[i])) };
}

export function smoothView(
  { left, right, weight, given }: MarkedIntervals,
  options: Options,
): View {
  const { curve, bandwidth } = options;
  const [start, end] = supportOf(options.support, left, right);
  const support = [Math.max(start, given ?? start), end] as const;
  const bulk = bulkOf(support, weight, left, right);
  const at = pointsIn(options.at, options.at || options.support ? support : bulk.range);
  const [length, n] = [bulk.range[1] - bulk.range[0], sum(weight)];
  const smooth = new SmoothCurve({
    at,
    support,
    curve,
    bandwidths: at.map(() => bandwidth ?? length * bandwidthShare(curve, n, true)),
    cdfBandwidth: bandwidth ?? length * bandwidthShare("cdf", n, false),
  });
  return {
    at,
    smooth,
    bulk,
    evaluate: ({ to, mass }) =>
      smooth.evaluate(stepsOf(to, mass)).map((value) => smooth.bounded(value)),
  };
}
