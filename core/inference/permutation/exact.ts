// The exact permutation law of the sum of z c (Fay and Shih 2012, section 3). The algorithm is our
// own. The m subjects who share a score are allocated together, so ties and weights make it
// cheaper: groups with room r_g left take k_g of them with the hypergeometric chance
//
//   product of choose(r_g, k_g) / choose(sum of r_g, m).
import { exp } from "../../numeric/math.ts";
import { logChoose } from "../../numeric/probability/distributions.ts";
import { sum } from "../../numeric/vectors.ts";
import type { ScoreCounts } from "./allocation.ts";

/** About two seconds, counted in values merged. */
const MOST_WORK = 2e8;
const WORK_OF_AN_ALLOCATION = 100;
const MOST_VALUES = 5e6;
/** The enumeration recurses over groups and over distinct scores. */
const MOST_DEPTH = 1500;

/** The subjects of one stratum who share a score. */
interface Run {
  counted: ScoreCounts;
  score: number;
  count: number;
}

/** Values in order, and their chances. */
interface Atoms {
  values: Float64Array;
  chances: Float64Array;
}

/**
 * The law of the sum so far, for each way that the groups of the present stratum can have room
 * left.
 */
type Front = Map<string, { room: number[]; atoms: Atoms }>;

const NONE: Atoms = { values: new Float64Array(0), chances: new Float64Array(0) };

function runsOf(scoreCounts: ScoreCounts[]): Run[] {
  return scoreCounts.flatMap((counted) =>
    Array.from(counted.scores, (score, i) => ({ counted, score, count: counted.counts[i] })),
  );
}

/**
 * Visits each way to allocate `count` subjects into the groups' room, with its chance, for as long
 * as `visit` says so.
 */
function eachAllocation(
  count: number,
  room: number[],
  visit: (allocation: number[], chance: number) => boolean,
): boolean {
  const allocation = room.map(() => 0);
  const allocate = (group: number, left: number, space: number, logChance: number): boolean => {
    if (left === 0) return visit(allocation, exp(logChance));
    const later = space - room[group];
    for (let taken = Math.max(0, left - later); taken <= Math.min(left, room[group]); taken++) {
      allocation[group] = taken;
      if (!allocate(group + 1, left - taken, later, logChance + logChoose(room[group], taken)))
        return false;
    }
    allocation[group] = 0;
    return true;
  };
  return allocate(0, count, sum(room), -logChoose(sum(room), count));
}

/**
 * An empty list stands for a stratum that is finished, so the next one starts with all its room.
 */
function roomAfter(room: number[], allocation: number[]): number[] {
  const left = room.map((space, group) => space - allocation[group]);
  return left.some((space) => space > 0) ? left : [];
}

function roomFor({ counted }: Run, room: number[]): number[] {
  return room.length > 0 ? room : Array.from(counted.labels.sizes);
}

/**
 * Roughly how many values a front would hold after a run. A run that fills its stratum can be
 * allocated in one way only.
 */
function grownSize(front: Front, run: Run): number {
  const sizes = Array.from(front.values(), ({ room, atoms }) => {
    const others = sum(roomFor(run, room)) - run.count;
    return atoms.values.length * (Math.min(run.count, others) + 1);
  });
  return sum(sizes);
}

/**
 * `into`, with `atoms` moved by `shift` and scaled by `chance`. Values within `rounding` become
 * one.
 */
function merged(into: Atoms, atoms: Atoms, shift: number, chance: number, rounding: number): Atoms {
  const [old, added] = [into.values.length, atoms.values.length];
  const [values, chances] = [new Float64Array(old + added), new Float64Array(old + added)];
  let size = 0;
  for (let i = 0, j = 0; i < old || j < added;) {
    const takeOld = j === added || (i < old && into.values[i] <= atoms.values[j] + shift);
    const value = takeOld ? into.values[i] : atoms.values[j] + shift;
    if (size === 0 || value - values[size - 1] > rounding) values[size++] = value;
    chances[size - 1] += takeOld ? into.chances[i++] : chance * atoms.chances[j++];
  }
  return { values: values.subarray(0, size), chances: chances.subarray(0, size) };
}

/**
 * The chance that `sign` times (a + b) is at most `bound`, with b conditional on its own total
 * chance.
 */
function tailOfSum(a: Atoms, b: Atoms, bound: number, sign: 1 | -1): number {
  const total = sum(b.chances);
  if (total === 0) return 0;
  const at = ({ values }: Atoms, rank: number): number =>
    sign > 0 ? rank : values.length - 1 - rank;
  let [tail, reached, j] = [0, 0, 0];
  for (let i = a.values.length - 1; i >= 0; i--) {
    const value = a.values[at(a, i)];
    while (j < b.values.length && sign * (value + b.values[at(b, j)]) <= bound)
      reached += b.chances[at(b, j++)];
    tail += a.chances[at(a, i)] * (reached / total);
  }
  return tail;
}

/**
 * The chances that a signed sum is at most `low` and at least `high`; undefined if that is too much
 * work. The runs are allocated from both ends and the two laws meet in the middle, which takes the
 * root of the work of listing permutations. Each tail is a sum of positive terms, so a tiny one
 * keeps its digits.
 */
export function exactTails(
  scoreCounts: ScoreCounts[],
  [low, high]: [number, number],
  rounding: number,
): [atMost: number, atLeast: number] | undefined {
  if (scoreCounts.some(({ labels }) => labels.sizes.length > MOST_DEPTH)) return undefined;
  let work = 0;
  const advance = (front: Front, run: Run): Front | undefined => {
    const next: Front = new Map();
    let held = 0;
    for (const state of front.values()) {
      const room = roomFor(run, state.room);
      const finished = eachAllocation(run.count, room, (allocation, chance) => {
        work += WORK_OF_AN_ALLOCATION * room.length;
        if (chance === 0) return work < MOST_WORK;
        const left = roomAfter(room, allocation);
        const before = next.get(left.join())?.atoms ?? NONE;
        const dose = allocation.reduce(
          (total, taken, group) => total + taken * run.counted.labels.value[group],
          0,
        );
        const atoms = merged(before, state.atoms, run.score * dose, chance, rounding);
        next.set(left.join(), { room: left, atoms });
        work += before.values.length + state.atoms.values.length;
        held += atoms.values.length - before.values.length + (before === NONE ? 20 : 0);
        return work < MOST_WORK && held < MOST_VALUES;
      });
      if (!finished) return undefined;
    }
    return next;
  };

  const runs = runsOf(scoreCounts);
  const start = { room: [], atoms: { values: Float64Array.of(0), chances: Float64Array.of(1) } };
  const fronts: Front[] = [new Map([["", start]]), new Map([["", start]])];
  let [first, last] = [0, runs.length - 1];
  while (first <= last) {
    const side = grownSize(fronts[0], runs[first]) <= grownSize(fronts[1], runs[last]) ? 0 : 1;
    const next = advance(fronts[side], runs[side === 0 ? first++ : last--]);
    if (!next) return undefined;
    fronts[side] = next;
  }

  const tails: [number, number] = [0, 0];
  for (const { room, atoms } of fronts[0].values()) {
    const allocated = room.map((space, group) => runs[last].counted.labels.sizes[group] - space);
    const other = fronts[1].get(allocated.join())?.atoms ?? NONE;
    tails[0] += tailOfSum(atoms, other, low, 1);
    tails[1] += tailOfSum(atoms, other, -high, -1);
  }
  return tails;
}

/**
 * The chance that the groups' sums are `extreme`, by listing every table of scores against groups;
 * undefined if too many.
 */
export function exactChance(
  scoreCounts: ScoreCounts[],
  axes: number,
  extreme: (sums: Float64Array) => boolean,
): number | undefined {
  const runs = runsOf(scoreCounts);
  if (runs.length * axes > MOST_DEPTH) return undefined;
  const sums = Array.from({ length: runs.length + 1 }, () => new Float64Array(axes));
  let [work, tail] = [0, 0];
  const visit = (depth: number, roomLeft: number[], chance: number): boolean => {
    if (depth === runs.length) {
      if (extreme(sums[depth])) tail += chance;
      return true;
    }
    const run = runs[depth];
    const { axis, value } = run.counted.labels;
    const room = roomFor(run, roomLeft);
    return eachAllocation(run.count, room, (allocation, share) => {
      sums[depth + 1].set(sums[depth]);
      allocation.forEach(
        (taken, group) => (sums[depth + 1][axis[group]] += taken * value[group] * run.score),
      );
      work += (WORK_OF_AN_ALLOCATION / 4) * axes;
      return work < MOST_WORK && visit(depth + 1, roomAfter(room, allocation), chance * share);
    });
  };
  return visit(0, [], 1) ? tail : undefined;
}
