// Where the hazard may change (Goodall 2007, appendix 4.C).
import type { Intervals } from "../../../data/shapes/ends.ts";
import { impute, kaplanMeier } from "../../../npmle/imputed.ts";

/**
 * Cuts that give about equally many events to each piece: where the Kaplan-Meier curve of midpoints first reaches 1/5,
 * 2/5 and so on. A cut that serves several levels shares the stretch up to the next cut, or to `last`, equally among them.
 */
export function automaticCuts(sample: Intervals, pieces: number, last: number): number[] {
  const { to, cdf } = kaplanMeier(impute(sample, "midpoint"));
  const cuts: { time: number; levels: number }[] = [];
  for (let level = 1; level < pieces; level++) {
    const time = to[cdf.findIndex((height) => height > level / pieces - 1e-10)];
    if (time < last && time !== cuts.at(-1)?.time) cuts.push({ time, levels: 1 });
    else if (cuts.length > 0) cuts.at(-1)!.levels++;
  }
  if (cuts.length === 0)
    return Array.from({ length: pieces - 1 }, (_, k) => (last * (k + 1)) / pieces);
  return cuts.flatMap(({ time, levels }, k) => {
    const length = (cuts.at(k + 1)?.time ?? last) - time;
    return Array.from({ length: levels }, (_, part) => time + (length * part) / levels);
  });
}

/** From the last cut backwards, removes cuts as long as twice the loss in log-likelihood is below `cutoff`. */
export function mergedCuts(
  cuts: number[],
  loglikOf: (cuts: number[]) => number,
  cutoff: number,
): number[] {
  let [kept, loglik] = [cuts, loglikOf(cuts)];
  while (kept.length > 0) {
    const fewer = kept.slice(0, -1);
    const simpler = loglikOf(fewer);
    if (!(2 * (loglik - simpler) < cutoff)) break;
    [kept, loglik] = [fewer, simpler];
  }
  return kept;
}
