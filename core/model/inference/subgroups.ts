// The first covariate's effect within each level of some columns. Each column has a model of its own,
// with their product, so the baseline and the other covariates' effects are those of all subjects.
import { square } from "../../numeric/math.ts";
import type { Fit } from "../../results/fit.ts";
import type { Finding } from "../../results/rows.ts";
import type { Subgroup } from "../terms/read.ts";
import { type Ratio, chiSquareRow, ratioRows } from "./coefficients.ts";

/** `fit` is that of the subgroup's model. Where it has no maximum the rows are empty, and say why. */
export function subgroupResult(
  { column, terms, interaction, effects }: Subgroup,
  fit: Fit,
  ratio: Ratio,
): { rows: Finding[]; warnings: string[] } {
  const { names, owners } = terms.covariates;
  const contrasts = fit.estimates.filter(({ term }) => term === "contrast");
  const own = effects.map(({ term, series }, k) => ({ ...contrasts[k], term, series }));
  const [first, ...others] = names.filter((_, j) => owners[j] === interaction);
  const row = fit.estimates.find(({ term, series }) =>
    others.length > 0 ? term === "joint" && series === interaction : term === first,
  );
  const statistic = others.length > 0 ? row?.statistic : square(row?.statistic ?? NaN);
  const test = {
    ...chiSquareRow("interaction", statistic ?? NaN, others.length + 1),
    series: column,
  };
  return {
    rows: [...own, ...ratioRows(own, ratio), test],
    warnings: fit.converged
      ? []
      : [`There are no effects by "${column}". ${fit.warnings!.join(" ")}`],
  };
}
