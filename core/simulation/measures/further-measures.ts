// Measures that `summarise` adds. Most need all replicates at once, which a running study never
// holds. The formulas are those of Morris, White and Crowther (2019, Table 6).
import { cached } from "../../collections.ts";
import { square } from "../../numeric/math.ts";
import {
  type Moments,
  noMoments,
  observe,
  sampleVariance,
  standardErrorOfMean,
} from "../../numeric/probability/moments.ts";
import { type Measure, limitsOf } from "./measures.ts";
import type { Scored } from "./scoring.ts";

interface Draw {
  estimate: number;
  se: number | null;
  limits?: [number, number];
}

type Figure = [value: number, mcse: number, replicates: number];

function momentsOf(values: number[]): Moments {
  const moments = noMoments();
  for (const value of values) observe(moments, value);
  return moments;
}

const estimatesOf = (draws: Draw[]): number[] => draws.map(({ estimate }) => estimate);

const FORMULAS = {
  rmse(draws, truth) {
    if (truth === undefined) return;
    const squares = momentsOf(draws.map(({ estimate }) => square(estimate - truth)));
    const rmse = Math.sqrt(squares.mean);
    return [rmse, standardErrorOfMean(squares) / (2 * rmse), draws.length];
  },
  /** Its error is a quarter of the gap between the ranks two standard errors either side. */
  median_bias(draws, truth) {
    if (truth === undefined) return;
    const sorted = Float64Array.from(estimatesOf(draws)).sort();
    const last = sorted.length - 1;
    const reach = Math.min(Math.sqrt(sorted.length), last / 2);
    const at = (rank: number): number => (sorted[Math.floor(rank)] + sorted[Math.ceil(rank)]) / 2;
    const gap = at(last / 2 + reach) - at(last / 2 - reach);
    return [at(last / 2) - truth, gap / 4, sorted.length];
  },
  bias_eliminated_coverage(draws) {
    const { mean } = momentsOf(estimatesOf(draws));
    const limits = draws.flatMap((draw) => (draw.limits ? [draw.limits] : []));
    if (limits.length === 0) return;
    const share =
      limits.filter(([low, high]) => low <= mean && mean <= high).length / limits.length;
    return [share, Math.sqrt((share * (1 - share)) / limits.length), limits.length];
  },
  /** The model's standard error over the empirical one, less 1. */
  relative_se_error(draws) {
    const known = draws.filter(({ se }) => Number.isFinite(se));
    if (known.length < 2) return;
    const variances = momentsOf(known.map(({ se }) => square(se!)));
    const ratio = Math.sqrt(variances.mean / sampleVariance(momentsOf(estimatesOf(known))));
    const spread = square(standardErrorOfMean(variances) / (2 * variances.mean));
    return [ratio - 1, ratio * Math.sqrt(spread + 1 / (2 * (known.length - 1))), known.length];
  },
} satisfies Record<string, (draws: Draw[], truth?: number) => Figure | undefined>;

export type FurtherMeasure = keyof typeof FORMULAS;
export const FURTHER_MEASURES = Object.keys(FORMULAS) as FurtherMeasure[];

/** All finite estimates of one method in one scenario. */
export class Sample {
  private readonly quantities = new Map<string, { truth?: number; draws: Draw[] }>();

  constructor(private readonly critical: number) {}

  add(scored: Scored[]): void {
    for (const { target, row, values } of scored) {
      if (!row || !Number.isFinite(values.error ?? values.mean)) continue;
      const { truth, key } = target;
      const { draws } = cached(this.quantities, key, () => ({ truth, draws: [] }));
      draws.push({ estimate: row.estimate!, se: row.se, limits: limitsOf(row, this.critical) });
    }
  }

  /** By the quantity's key. */
  figures(measures: FurtherMeasure[]): Map<string, Measure[]> {
    return new Map(
      [...this.quantities].map(([key, { truth, draws }]) => [
        key,
        measures.flatMap((measure) => {
          const figure = FORMULAS[measure](draws, truth);
          return figure
            ? { measure, value: figure[0], mcse: figure[1], replicates: figure[2] }
            : [];
        }),
      ]),
    );
  }
}
