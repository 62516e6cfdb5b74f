// One random permutation of a stratum's scores c among its groups, as the sum of z c over subjects,
// where z codes the group. Only each group's total is needed, so scores are allocated to groups,
// singly or by counts, and never put in order. The method is our own.
import type { Random } from "../../numeric/probability/random.ts";
import { order } from "../../numeric/sort.ts";
import { addScaled, dot, pick, sum } from "../../numeric/vectors.ts";
import { refuse } from "../../results/errors.ts";
import { drawWithoutReplacement, requireCounts, rowsOfSubjects } from "../resample.ts";
import { type Labels, indexOfLargest } from "./linear-statistic.ts";

const MOST_SUBJECTS = 20_000_000;
/** Drawing how many of one score a group gets costs about as much as drawing this many subjects. */
const CROWDED = 2000;

/**
 * A stratum as permutations see it: its distinct centred scores in order, and how many subjects
 * have each.
 */
export interface ScoreCounts {
  labels: Labels;
  scores: Float64Array;
  counts: Float64Array;
}

export function countScores(labels: Labels, centred: Float64Array): ScoreCounts {
  requireCounts(labels.weight);
  const [scores, counts]: number[][] = [[], []];
  for (const row of order(centred)) {
    if (centred[row] === scores.at(-1)) {
      counts[counts.length - 1] += labels.weight[row];
    } else {
      scores.push(centred[row]);
      counts.push(labels.weight[row]);
    }
  }
  return { labels, scores: Float64Array.from(scores), counts: Float64Array.from(counts) };
}

/** Adds the statistic of one random permutation to `sums`. */
export type Allocator = (random: Random, sums: Float64Array) => void;

/**
 * The scores sum to 0, so the largest group needs no draws. An allocator keeps the scores' order
 * between draws.
 */
export function allocatorOf(counted: ScoreCounts): Allocator {
  const { sizes } = counted.labels;
  const largest = indexOfLargest(sizes);
  const crowded =
    sum(sizes) - sizes[largest] > CROWDED * counted.scores.length * (sizes.length - 1);
  return crowded || (sum(sizes) > MOST_SUBJECTS && counted.scores.length * sizes.length < 1e5)
    ? allocateByCounts(counted, largest)
    : allocateSubjects(counted, largest);
}

function allocateSubjects({ labels, scores, counts }: ScoreCounts, largest: number): Allocator {
  const { sizes, axis, value } = labels;
  if (sum(sizes) > MOST_SUBJECTS)
    refuse("There are too many subjects to permute.", "Use inference: normal.");
  const subjects = pick(scores, rowsOfSubjects(counts));
  return (random, sums) => {
    let rest = 0;
    for (let group = 0, next = 0; group < sizes.length; group++) {
      if (group === largest) continue;
      const total = random.sampleSum(subjects, next, sizes[group]);
      next += sizes[group];
      sums[axis[group]] += value[group] * total;
      rest -= total;
    }
    sums[axis[largest]] += value[largest] * rest;
  };
}

function allocateByCounts({ labels, scores, counts }: ScoreCounts, largest: number): Allocator {
  const { sizes, axis, value } = labels;
  return (random, sums) => {
    const pool = counts.slice();
    for (let group = 0; group < sizes.length; group++) {
      if (group === largest) continue;
      const taken = drawWithoutReplacement(random, pool, sizes[group]);
      sums[axis[group]] += value[group] * dot(taken, scores);
      addScaled(pool, -1, taken);
    }
    sums[axis[largest]] += value[largest] * dot(pool, scores);
  };
}
