// Additive hazards for right-censored times, in closed form (Lin and Ying 1994), the comparator of
// Zhu, Chen and Lawless (2022). With r = x less its mean among those at risk,
//
//   beta = G^-1 (sum over events of r),     G = the integral over time of the sum at risk of r r'.
import { sandwich } from "../../../inference/sandwich.ts";
import type { Fitted } from "../../../model/inference/coefficients.ts";
import { type Imputed, tiedRuns } from "../../../npmle/imputed.ts";
import { invertSymmetric } from "../../../numeric/linear/dense.ts";
import { addScaled, dot, tabulate } from "../../../numeric/vectors.ts";

/** Undefined if the covariates do not vary among those at risk. */
export function linYing(
  { time, event, weight }: Imputed,
  columns: Float64Array[],
): Fitted | undefined {
  const size = columns.length;
  const runs = tiedRuns(time)
    .map((run) => run.filter((i) => weight[i] > 0))
    .filter((run) => run.length > 0)
    .reverse();
  const [mean, score] = [new Float64Array(size), new Float64Array(size)];
  const [scatter, integral] = [new Float64Array(size * size), new Float64Array(size * size)];
  const deviation = (i: number): Float64Array => tabulate(size, (j) => columns[j][i] - mean[j]);
  const scores: Float64Array[] = [];
  let atRisk = 0;
  runs.forEach((run, r) => {
    for (const i of run) {
      const [before, count] = [deviation(i), weight[i]];
      addScaled(mean, count / (atRisk += count), before);
      const after = deviation(i);
      for (let k = 0; k < scatter.length; k++)
        scatter[k] += count * before[Math.floor(k / size)] * after[k % size];
    }
    addScaled(integral, time[run[0]] - (time[runs[r + 1]?.[0]] ?? 0), scatter);
    for (const i of run.filter((row) => event[row])) {
      addScaled(score, weight[i], deviation(i));
      scores.push(deviation(i).map((value) => value * Math.sqrt(weight[i])));
    }
  });
  const inverse = invertSymmetric(integral, size);
  if (!inverse) return undefined;
  return {
    parameters: tabulate(size, (j) => dot(score, inverse.subarray(j * size))),
    covariance: sandwich(inverse, scores, size),
  };
}
