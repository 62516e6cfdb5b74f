// What two interval-censored events say of the time between them (Loh et al. 2017, section 2).
import { gaussLegendre } from "../../numeric/quadrature.ts";
import type { Observations } from "./windows.ts";

/** The first event lies in (left1, right1], which is finite, and the second in (left2, right2]. */
export interface EventPair {
  left1: number;
  right1: number;
  left2: number;
  right2: number;
}

/** What is known of the two events; "open" is a right-censored second one. The paper's DIC, DIC2, IC, RC and UC. */
export const PAIR_TYPES = [
  "both-intervals",
  "interval-open",
  "one-exact",
  "exact-open",
  "both-exact",
] as const;

export function typeOf({ left1, right1, left2, right2 }: EventPair): (typeof PAIR_TYPES)[number] {
  if (right2 === Infinity) return left1 === right1 ? "exact-open" : "interval-open";
  if (left1 === right1) return left2 === right2 ? "both-exact" : "one-exact";
  return left2 === right2 ? "one-exact" : "both-intervals";
}

/** The interval in which the duration must lie. */
export function widest({ left1, right1, left2, right2 }: EventPair): [left: number, right: number] {
  return [Math.max(left2 - right1, 0), right2 - left1];
}

/** The paper's reduction: where the first event is in an interval and the second not exact, midpoints stand for both. */
export function byMidpoints(pair: EventPair): [left: number, right: number] {
  const [type, start] = [typeOf(pair), (pair.left1 + pair.right1) / 2];
  if (type === "interval-open") return [Math.max(pair.left2 - start, 0), Infinity];
  if (type !== "both-intervals") return widest(pair);
  const duration = (pair.left2 + pair.right2) / 2 - start;
  return [duration, duration];
}

export function durationsOf(ends: [left: number, right: number][]): Observations {
  return {
    left: Float64Array.from(ends, ([left]) => left),
    right: Float64Array.from(ends, ([, right]) => right),
  };
}

/**
 * The likelihood without imputation (Reich et al. 2009): each subject's probability is averaged over a first event
 * that is uniform in its interval, by a quadrature rule with this many nodes on each smooth stretch.
 */
export function averagedOverStart(pairs: EventPair[], nodeCount: number): Observations {
  const { nodes, weights } = gaussLegendre(nodeCount);
  const [left, right, share]: number[][] = [[], [], []];
  const add = (from: number, to: number, part: number): void => {
    left.push(Math.max(from, 0));
    right.push(to);
    share.push(part);
  };
  const first = new Int32Array(pairs.length + 1);
  pairs.forEach((pair, i) => {
    const { left1, right1, left2, right2 } = pair;
    const width = right1 - left1;
    if (width === 0) add(...widest(pair), 1);
    else if (left2 === right2) add(...widest(pair), 1 / width);
    else {
      const cuts = [left1, Math.max(left1, Math.min(left2, right1)), Math.min(right1, right2)];
      for (const [from, to] of [cuts.slice(0, 2), cuts.slice(1)].filter(
        ([from, to]) => from < to,
      )) {
        // Where a stretch ends near a duration of 0 the law need not be smooth, so the nodes crowd towards that end.
        const sharp = (to > left2 ? right2 : left2) - to < to - from;
        nodes.forEach((u, k) => {
          const before = (to - from) * (sharp ? u * u * u : u);
          add(
            left2 - to + before,
            right2 - to + before,
            ((to - from) / width) * weights[k] * (sharp ? 3 * u * u : 1),
          );
        });
      }
    }
    first[i + 1] = left.length;
  });
  return {
    left: Float64Array.from(left),
    right: Float64Array.from(right),
    mixture: { first, share: Float64Array.from(share) },
  };
}
