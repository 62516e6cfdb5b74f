// Combinations of coefficients that the user asks for.
import type { Input } from "../../data/input.ts";
import { suggest } from "../../results/errors.ts";

export interface Contrast {
  /** The `series` of its row, like `arm=C - arm=B`. */
  label: string;
  /** For the coefficients in the data's own units. */
  multipliers: Float64Array;
}

export function readContrast(
  input: Input,
  names: string[],
  given: Record<string, number>,
): Contrast {
  const multipliers = new Float64Array(names.length);
  for (const [term, times] of Object.entries(given)) {
    const j = names.indexOf(term);
    if (j < 0)
      input.fail(`A contrast names "${term}", which is not a coefficient.`, suggest(term, names));
    multipliers[j] = times;
  }
  if (multipliers.every((times) => times === 0))
    input.refuse("A contrast is empty.", "Give it a term whose multiplier is not 0.");
  const parts = Object.entries(given).map(
    ([term, times]) =>
      `${times < 0 ? "-" : "+"} ${Math.abs(times) === 1 ? "" : `${Math.abs(times)} `}${term}`,
  );
  return { label: parts.join(" ").replace(/^\+ /, ""), multipliers };
}
