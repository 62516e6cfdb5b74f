// New intervals from a law, for the subjects of a sample. Each keeps the visits that its own interval
// shows. Those before and after them are filled in from the sample's pattern of visits, which alone
// would miss how they differ between subjects. The scheme is our own.
import type { Intervals } from "../../../data/shapes/ends.ts";
import { scarcerSide } from "../../../model/inference/checks.ts";
import { fitVisits } from "../../../model/visit-pattern.ts";
import { findRoot } from "../../../numeric/optimise/roots.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { finiteRange, pick, runningSums, sum } from "../../../numeric/vectors.ts";
import type { Cdf } from "./null-laws.ts";

/**
 * Larger draws only cost time once the smooth statistic has all but its limit law: with this many
 * subjects who bound the event from the scarcer side, or else with the most in all.
 */
const [ENOUGH_BOUNDS, MOST_DRAWN] = [400, 2000];
/** Visits this many gaps from an event no longer matter to its interval. */
const MOST_GAPS = 50;

/** A row for each subject, or for evenly spread ones; in an order that is not the file's. */
function subjectsOf(sample: Intervals): number[] {
  const { left, right, weight } = sample;
  const rows = [...weight.keys()].sort((a, b) => left[a] - left[b] || right[a] - right[b] || 0);
  const passed = runningSums(pick(weight, rows));
  const total = passed.at(-1)!;
  const length = Math.ceil(
    Math.min(total, (ENOUGH_BOUNDS * total) / scarcerSide(sample), MOST_DRAWN),
  );
  return Array.from({ length }, (_, k) => rows[countAtMost(passed, ((k + 0.5) * total) / length)]);
}

export function redrawer(sample: Intervals, cdf: Cdf): (random: Random) => Intervals {
  const [least, largest] = finiteRange(sample.left, sample.right);
  const start = least > 0 || sample.origin === 0 ? 0 : least - 1e-6 * (largest - least || 1);
  const [left, right] = [sample.left, sample.right].map((ends) => ends.map((end) => end - start));
  const law = { cdf: (time: number): number => (time > 0 ? cdf(start + time) : 0) };
  const {
    ends,
    gaps = [],
    exact = 0,
  } = fitVisits({ left, right, weight: sample.weight }, law, largest - start);
  const reach = (MOST_GAPS * sum(gaps)) / gaps.length;
  const subjects = subjectsOf(sample);

  const redraw = (row: number, random: Random): [number, number] => {
    const gap = (): number => gaps[random.integer(gaps.length)];
    const isSeenAgain = right[row] < Infinity && (gaps.length > 0 || exact > 0);
    const earlier = countAtMost(ends, right[row] * (1 - 1e-5));
    const later =
      isSeenAgain && earlier < ends.length
        ? ends[earlier + random.integer(ends.length - earlier)]
        : 0;
    const last = Math.max(later, right[row] < Infinity ? right[row] : left[row]);
    const share = random.uniform();
    if (share > law.cdf(last)) return [last, Infinity];
    if (gaps.length === 0 && exact === 0) return [-Infinity, last];

    const event = findRoot((time) => law.cdf(time) - share, 0, last, 1e-7)!;
    if (random.bernoulli(exact)) return [event, event];
    // An exact time shows no visit, so its subject's are all filled in from the start.
    let [from, to] = left[row] < right[row] ? [Math.max(0, left[row]), right[row]] : [0, 0];
    if (event <= from) {
      from = Math.min(from, event + reach);
      while (event <= from) [from, to] = [from - gap(), from];
    } else if (event > to) {
      to = Math.max(to, event - reach);
      while (event > to) [from, to] = [to, to + gap()];
    }
    return [from > 0 ? from : -Infinity, Math.min(to, last)];
  };
  return (random) => {
    const [from, to] = [new Float64Array(subjects.length), new Float64Array(subjects.length)];
    subjects.forEach((row, i) => {
      const ends = redraw(row, random);
      from[i] = start + ends[0];
      to[i] = start + ends[1];
    });
    return { ...sample, left: from, right: to, weight: from.slice().fill(1) };
  };
}
