// Where the hazard may change (Goodall 2007, appendix 4.C).
import type { Intervals } from "../../../data/shapes/ends.ts";
import { impute, kaplanMeier } from "../../../npmle/imputed.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { formatPercent } from "../../../text.ts";

const CROWDED = 0.6;

/**
 * Cuts where the Kaplan-Meier curve of midpoints first reaches 1/5, 2/5 and so on. A cut that serves
 * several levels shares the stretch up to the next cut, or to `last`, equally among them.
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

/** Where that curve stays low, one rate must serve for most of the events. */
export function crowdedWarnings(sample: Intervals, pieces: number, [first]: number[]): string[] {
  const { to, cdf } = kaplanMeier(impute(sample, "midpoint"));
  const [early, all] = [first, Number.MAX_VALUE].map((time) => cdf[countAtMost(to, time) - 1]);
  const thirds = [1, 2].map((k) => to[cdf.findIndex((height) => height >= (k * all) / 3)]);
  if (pieces < 3 || !(early > CROWDED * all && thirds[0] < first)) return [];
  const cuts = [...new Set(thirds.map((time) => Number(time.toPrecision(2))))];
  return [
    `About ${formatPercent(early / all, 0)} of the events fall in the first piece, so the curve there rests on one constant rate, and its limits do not allow for another shape. Try pieces: [${cuts.join(", ")}].`,
  ];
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
