// Where a step baseline may jump, once subjects enter late, tests err or covariates change.
// With fixed covariates, a jump does best at a right end or an entry that follows a left end
// (Frydman 1994). With changing ones it may be at any end (Zeng, Mao and Lin 2016).
import { membersOf } from "../../collections.ts";
import { log } from "../../numeric/math.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { runningSums } from "../../numeric/vectors.ts";
import type { Observations, Windows } from "../observations/windows.ts";

export interface Jumps {
  /** Each lies in (from, to], or at `to` if the two are equal. */
  from: number[];
  to: number[];
  /** Events span it, but nobody is seen to outlast it. */
  infinite: boolean[];
  /** The times of the others, which are the nodes. */
  nodes: number[];
}

/** One stratum's. `closed` intervals hold their left ends. */
export function jumpsOf(
  { left, right, mixture, included, closed }: Observations & { closed: boolean },
  subjects: number[],
  { anywhere, odds }: { anywhere: boolean; odds: boolean },
): Jumps {
  const windows = subjects.flatMap((i) =>
    membersOf(i, mixture?.first).map((k) => ({ k, entry: included?.left[i] ?? -Infinity })),
  );
  const holdsLeft = (k: number): boolean => closed || left[k] === right[k];
  // At one time, a left end that holds it comes first, and one that does not comes last.
  const ends = windows
    .flatMap(({ k, entry }) => [
      { time: left[k], rank: holdsLeft(k) ? 0 : 2 },
      { time: right[k], rank: 1 },
      { time: entry, rank: 1 },
    ])
    .filter(({ time }) => Number.isFinite(time))
    .sort((a, b) => a.time - b.time || a.rank - b.rank);
  const [from, to]: number[][] = [[], []];
  let [opened, latest] = [true, -Infinity];
  for (const { time, rank } of ends) {
    if (time !== to.at(-1) && (rank === 1 ? opened || anywhere : rank === 2 && anywhere)) {
      from.push(latest);
      to.push(time);
      opened = false;
    }
    if (rank !== 1 || anywhere) latest = time;
    opened ||= rank !== 1;
  }

  const [outlasting, spanning] = [new Float64Array(to.length + 1), new Float64Array(to.length + 1)];
  for (const { k, entry } of windows) {
    const survived = passed(to, left[k], holdsLeft(k));
    // Odds that are infinite at an entry would leave the subject no chance.
    outlasting[odds ? 0 : Math.min(countAtMost(to, entry), survived)]++;
    outlasting[survived]--;
    if (right[k] === Infinity) continue;
    spanning[survived]++;
    spanning[countAtMost(to, right[k])]--;
  }
  const [survivors, events] = [runningSums(outlasting), runningSums(spanning)];
  // A hazard that no event spans is best 0. Before the first entry it would be anything at all.
  const kept = [...to.keys()].filter((k) => odds || events[k] > 0);
  const isInfinite = (k: number): boolean => survivors[k] === 0 && events[k] > 0;
  return {
    from: kept.map((k) => from[k]),
    to: kept.map((k) => to[k]),
    infinite: kept.map(isInfinite),
    nodes: kept.filter((k) => !isInfinite(k)).map((k) => to[k]),
  };
}

/** How many of the times lie before a left end's interval. */
function passed(times: number[], left: number, holdsLeft: boolean): number {
  const count = countAtMost(times, left);
  return holdsLeft && times[count - 1] === left ? count - 1 : count;
}

/** On this clock, a time's position is the count of its stratum's nodes up to it. */
export function onNodes(
  seen: Observations & { closed: boolean },
  jumpsOfSubject: (i: number) => Jumps,
  subjects: number,
): Windows {
  const { left, right, mixture, included, closed } = seen;
  const [from, to] = [left.map(() => -Infinity), left.map(() => Infinity)];
  for (let i = 0; i < subjects; i++) {
    const { to: times, nodes } = jumpsOfSubject(i);
    for (const k of membersOf(i, mixture?.first)) {
      const holdsLeft = closed || left[k] === right[k];
      const [first, last] = [passed(nodes, left[k], holdsLeft), countAtMost(nodes, right[k])];
      const spanned = countAtMost(times, right[k]) - passed(times, left[k], holdsLeft);
      from[k] = first || -Infinity;
      // Across an infinite jump the event is certain.
      if (right[k] < Infinity && spanned === last - first) to[k] = last;
    }
  }
  const constant = mixture
    ? mixture.share.map((share) => log(share))
    : new Float64Array(left.length);
  return {
    from,
    to,
    constant,
    first: mixture?.first,
    included: included && onNodes({ ...included, closed: false }, jumpsOfSubject, subjects),
  };
}
