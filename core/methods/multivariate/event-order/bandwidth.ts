// Bandwidths for the joint density (Pantoja Galicia 2007, section 4.10), in cells of the mesh: h =
// 0.96 sd n^(-1/6), or the minimiser of the bootstrap's mean integrated squared error plus h^2.
import { raoWuWeights } from "../../../inference/survey.ts";
import type { IntervalEnds } from "../../../npmle/innermost.ts";
import { pow, square } from "../../../numeric/math.ts";
import { weightedMoments } from "../../../numeric/probability/moments.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";
import { refuse } from "../../../results/errors.ts";
import { sums } from "../../../rounds/folds.ts";
import { type Rounds, once, replicates } from "../../../rounds/rounds.ts";
import { plural } from "../../../text.ts";
import type { Survey } from "../survey.ts";
import {
  type DensityChoice,
  type Spreader,
  finalDensity,
  fixedPoint,
  kernelsOf,
} from "./density.ts";

const MULTIPLES = [0.25, 0.35, 0.5, 0.7, 1, 1.4, 2, 2.8];
const SEARCH_REPLICATES = 50;

/**
 * 0.96 n^(-1/6) is for unit variances, so it is scaled by the midpoints' pooled standard deviation.
 */
export function normalReference(events: IntervalEnds[], weight: Float64Array): number {
  const variances = events.map(({ left, right }) => {
    const middle = left.map((start, i) => (start + right[i]) / 2);
    return weightedMoments(middle, weight).variance;
  });
  return 0.96 * pow(weight.length, -1 / 6) * Math.sqrt(sum(variances) / 2);
}

interface Search extends DensityChoice {
  spread: () => Spreader;
  survey: Survey;
  size: number;
  /** Of a cell, in the data's unit. */
  width: number;
}

/**
 * Of some multiples of `reference`, the one with the least bootstrap MISE plus squared bandwidth,
 * in the data's unit.
 */
export function* penalizedBootstrap(
  search: Search,
  reference: number,
): Rounds<{ bandwidth: number; warnings: string[] }> {
  const { spread, survey, size, width } = search;
  const candidates = [...new Set(MULTIPLES.map((multiple) => Math.max(1, multiple * reference)))];
  const kernels = candidates.map((bandwidth) => kernelsOf(size, [bandwidth, bandwidth]));
  const full = yield* once(() =>
    kernels.map((own) => {
      const fit = fixedPoint(spread(), survey.weight, own, { tolerance: 1e-6 });
      return {
        converged: fit.converged,
        start: fit.density,
        density: finalDensity(fit, own, search),
      };
    }),
  );
  const count = Math.min(SEARCH_REPLICATES, survey.replicateWeights?.length ?? Infinity);
  const risks = yield* replicates(
    count,
    (random, replicate) => {
      const weight = survey.replicateWeights?.[replicate] ?? raoWuWeights(survey, random);
      return tabulate(candidates.length, (c) => {
        const fit = fixedPoint(spread(), weight, kernels[c], {
          start: full[c].start,
          tolerance: 1e-4,
        });
        if (!fit.converged || !full[c].converged) return Infinity;
        return sum(
          finalDensity(fit, kernels[c], search).map((value, cell) =>
            square(value - full[c].density[cell]),
          ),
        );
      });
    },
    sums((totals) =>
      totals.map((total, c) => total / count / square(width) + square(candidates[c] * width)),
    ),
    { blockSize: 5 },
  );
  const best = risks.reduce((least, risk, c) => (risk < risks[least] ? c : least), 0);
  const unsettled = risks.filter((risk) => risk === Infinity).length;
  if (unsettled === candidates.length)
    refuse("The fits of the bandwidth search do not converge.", "Give `bandwidth` as a number.");
  const warnings: string[] = [];
  if (unsettled > 0)
    warnings.push(
      `The search passed over ${plural(unsettled, "bandwidth")} at which a fit did not converge.`,
    );
  if (best === 0 || best === candidates.length - 1)
    warnings.push(
      "The bootstrap chose a bandwidth at the end of its search. Its penalty suits times in years.",
    );
  return { bandwidth: candidates[best], warnings };
}
