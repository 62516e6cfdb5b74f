import * as z from "zod";
import { weibullLaw } from "../../../laws/distributions.ts";
import { log, square } from "../../../numeric/math.ts";
import { mixtureDensity } from "../../../numeric/probability/gaussian-mixture.ts";
import { grid, sum } from "../../../numeric/vectors.ts";
import type { Estimate } from "../../../results/rows.ts";
import { defineDesign } from "../../design.ts";
import { truthOf } from "../../estimands.ts";
import { blankColumns, sampleSize } from "../../parts.ts";

const EVENT = weibullLaw(1.75, 3);

export const bracketingVisits = defineDesign({
  name: "bracketing-visits",
  summary:
    "Weibull events (shape 1.75, scale 3) between the visits of an endless Poisson process. Columns: left, right, and the uncensored time in latent. A density's measures: kl, its Kullback-Leibler divergence; squared_error and oracle_distance, sums of squares on 0, 0.25, …, 10 against the truth and against the kernel estimate from latent.",
  citation: "Duchesne and Stafford (2001)",
  parameters: z.strictObject({
    n: sampleSize(20),
    visitRate: z.number().min(0.001).max(1000).default(0.5).describe("Visits per unit of time."),
  }),

  generate({ n, visitRate }, random) {
    const [left, right, latent] = blankColumns(n);
    for (let i = 0; i < n; i++) {
      latent[i] = EVENT.quantile(random.uniform());
      // The process has no memory, forwards or backwards.
      left[i] = Math.max(0, latent[i] - random.exponential(visitRate));
      right[i] = latent[i] + random.exponential(visitRate);
    }
    return { left, right, latent };
  },

  truth: (_, ...row) => truthOf(EVENT, ...row),
  options: () => ({ at: [0, ...grid(0, 12, 96)] }),

  measures(_, estimates, __, data) {
    const rowsOf = (term: string): Estimate[] => estimates.filter((row) => row.term === term);
    const density = rowsOf("density").sort((a, b) => a.at! - b.at!);
    if (density.length < 2) return {};
    const centres = Float64Array.from(data.column("latent") as Float64Array).sort();
    const oracle = {
      centres,
      masses: centres.map(() => 1 / centres.length),
      bandwidth: rowsOf("bandwidth")[0]?.estimate ?? NaN,
    };
    const coarse = density.filter(({ at }) => at! <= 10 && Number.isInteger(4 * at!));
    const distance = (target: (x: number) => number): number =>
      sum(coarse.map((row) => square(row.estimate! - target(row.at!))));
    const starts = rowsOf("start_distance").map((row) => row.estimate!);
    return {
      kl: divergence(density),
      squared_error: distance((x) => EVENT.density(x)),
      oracle_distance: distance((x) => mixtureDensity(oracle, x)),
      ...Object.fromEntries(
        starts.slice(1).map((now, i) => [`contraction_${i + 2}`, Number(now < starts[i])]),
      ),
    };
  },
});

function divergence(density: Estimate[]): number {
  const heights = density.map(({ at, estimate }) => {
    const truth = EVENT.density(at!);
    return truth > 0 ? truth * log(truth / estimate!) : 0;
  });
  return sum(
    heights
      .slice(1)
      .map((height, i) => ((height + heights[i]) / 2) * (density[i + 1].at! - density[i].at!)),
  );
}
