import type { Covariates } from "../../data/shapes/covariates.ts";
import type { Finding } from "../../study/results.ts";
import { chiSquareRow } from "./coefficients.ts";

/**
 * Rows `joint`: the test that all coefficients are 0 (series `all`), and the like for each factor or interaction that
 * has several. `statistic` gives the chi-square for a set of coefficients.
 */
export function jointRows(
  { terms, variables }: Covariates,
  statistic: (chosen: number[]) => number,
): Finding[] {
  const all = [...terms.keys()];
  const owners = terms.map((term) => term.map(({ variable }) => variables[variable].name).join(":"));
  const sets = [...new Set(owners)]
    .map((series) => ({ series, chosen: all.filter((j) => owners[j] === series) }))
    .filter(({ chosen }) => chosen.length > 1 && chosen.length < all.length);
  return (all.length > 1 ? [{ series: "all", chosen: all }, ...sets] : []).map(({ series, chosen }) => ({
    ...chiSquareRow("joint", statistic(chosen), chosen.length),
    series,
  }));
}
