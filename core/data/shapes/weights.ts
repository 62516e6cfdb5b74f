import type { Input } from "../input.ts";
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
  const weight = input.numbers(WEIGHT);
  input.require(
    WEIGHT,
    (i) => weight[i] >= 0,
    (cell) => `The weight ${cell} is negative.`,
    "Weights count subjects, so are 0 or more.",
  );
  if (!weight.some((value) => value > 0)) input.fail("Every weight is 0.");
  return weight;
}
