import type { Fit } from "../../results/fit.ts";

/** A regression without a solution keeps a row for each coefficient, and says why they are empty. */
export function noFit(
  names: string[],
  n: number,
  ...warnings: string[]
): Fit<{ names: string[]; curves: never[]; check: never[] }> {
  const estimates = names.map((term) => ({ term }));
  return {
    n,
    converged: false,
    estimates,
    warnings,
    detail: () => ({ names, curves: [], check: [] }),
  };
}
