import type { Input, Source } from "../input.ts";
import { WEIGHT } from "../roles.ts";

/** Weights count only when `columns` names them: a column called "weight" is often kilograms. */
export function readWeights(input: Input): Float64Array {
  if (!input.isMapped(WEIGHT)) {
    for (const column of input.candidates(WEIGHT)) {
      input.warn(
        `The column "${column}" is not used as weights. If it counts identical rows, set columns: { weight: ${column} }.`,
      );
    }
    return new Float64Array(input.length).fill(1);
  }
  const weight = input.nonNegative(WEIGHT, "weight", "Weights count subjects, so are 0 or more.");
  if (!weight.some((value) => value > 0)) input.fail("Every weight is 0.");
  return weight;
}

/** Leaves out the rows of weight 0, so that columns read afterwards line up with the rest. Returns the rows that stay. */
export function selectWeighted(input: Input, weight: Float64Array): number[] {
  const kept: number[] = [];
  for (let row = 0; row < weight.length; row++) if (weight[row] > 0) kept.push(row);
  input.select(kept);
  return kept;
}

export function readSubjectCounts(input: Input, source: Source): Float64Array {
  const counts = input.numbers(source);
  input.require(
    source,
    (row) => counts[row] >= 0 && Number.isInteger(counts[row]),
    (cell) => `${cell} is not a count.`,
    "Give numbers of subjects, not shares.",
  );
  return counts;
}
