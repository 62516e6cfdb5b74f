// The rows that every regression reports. A coefficient's `term` is its covariate's name. Its ratio has a row of its
// own, whose `term` is the kind of ratio and whose `series` is that name, so that no study takes one for the other.
import { waldLimits } from "../../inference/limits.ts";
import { normalP } from "../../inference/p-values.ts";
import { cholesky, solveCholesky } from "../../numeric/linear/cholesky.ts";
import { bilinear, submatrix } from "../../numeric/linear/cross-products.ts";
import { exp } from "../../numeric/math.ts";
import { chiSquareUpperTail } from "../../numeric/probability/distributions.ts";
import { dot, tabulate } from "../../numeric/vectors.ts";
import type { Finding } from "../../results/rows.ts";
import { listOf } from "../../text.ts";
import type { Covariates } from "../terms/covariates.ts";

export type Ratio = "hazard_ratio" | "odds_ratio" | "time_ratio" | "rate_ratio";

/** Parameters as they were fitted, on the scaled columns. The coefficients come first; any others may follow. */
export interface Fitted {
  parameters: ArrayLike<number>;
  /** Of all the parameters, row by row; none if there are no standard errors. */
  covariance?: Float64Array;
}

/** An estimate with normal limits and the two-sided test that it is 0. Without a usable `se`, the estimate alone. */
export function waldRow(
  term: string,
  estimate: number,
  se: number | undefined,
  level: number,
): Finding {
  if (se === undefined || !(se > 0 && se < Infinity)) return { term, estimate };
  const statistic = estimate / se;
  const p = normalP(statistic, "two-sided");
  return { term, estimate, se, ...waldLimits(estimate, se, level), statistic, p };
}

/** One row a coefficient, in the units of the data. */
export function coefficientRows(
  { names, scale, series }: Pick<Covariates, "names" | "scale" | "series">,
  { parameters, covariance }: Fitted,
  level: number,
): Finding[] {
  return names.map((name, j) => {
    const se = covariance && Math.sqrt(covariance[j * parameters.length + j]) / scale[j];
    const row = waldRow(name, parameters[j] / scale[j], se, level);
    return series ? { ...row, series: series[j] } : row;
  });
}

/** The exponentials of coefficient rows, whichever way their limits were made. */
export function ratioRows(coefficients: Finding[], ratio: Ratio): Finding[] {
  const raised = (value?: number | null): number | null => (value == null ? null : exp(value));
  return coefficients.map(({ term, series, at, estimate, lower, upper }) => ({
    term: ratio,
    series: ratioSeries({ term, series }),
    at,
    estimate: raised(estimate),
    lower: raised(lower),
    upper: raised(upper),
  }));
}

/** The `series` of a coefficient's ratio: its term, after its own series if it has one. */
export function ratioSeries({ term, series }: Pick<Finding, "term" | "series">): string {
  return series == null ? term : `${series}, ${term}`;
}

/** The rows, with their limits only if `interval` asks for any. */
export function limitedAs(interval: string, rows: Finding[]): Finding[] {
  return interval === "none" ? rows.map((row) => ({ ...row, lower: null, upper: null })) : rows;
}

export function chiSquareRow(term: string, statistic: number, df: number): Finding {
  return { term, statistic: Math.max(statistic, 0), df, p: chiSquareUpperTail(statistic, df) };
}

/** What the rows need of the covariates. */
export type Terms = Pick<Covariates, "names" | "owners" | "series" | "scale" | "contrasts">;

/** The coefficients, their ratios, the contrasts and the joint tests. */
export function effectRows(
  covariates: Terms,
  fitted: Fitted,
  level: number,
  ratio?: Ratio,
): Finding[] {
  const coefficients = coefficientRows(covariates, fitted, level);
  return [
    ...coefficients,
    ...(ratio ? ratioRows(coefficients, ratio) : []),
    ...hypothesisRows(covariates, fitted, level),
  ];
}

/**
 * Rows `contrast`, and rows `joint`: the test that all coefficients are 0 (series `all`), and the
 * like for each factor, spline or product that has several. `test` gives the chi-square for a set
 * of coefficients; by default it is Wald's.
 */
export function hypothesisRows(
  { owners, scale, contrasts }: Terms,
  fitted: Fitted,
  level: number,
  test = fitted.covariance && ((chosen: number[]): number => waldStatistic(fitted, chosen)),
): Finding[] {
  const { parameters, covariance } = fitted;
  const combinations = contrasts.map(({ label, multipliers }) => {
    const scaled = tabulate(parameters.length, (j) =>
      j < scale.length ? multipliers[j] / scale[j] : 0,
    );
    const se = covariance && Math.sqrt(bilinear(scaled, covariance, scaled));
    return { ...waldRow("contrast", dot(scaled, parameters), se, level), series: label };
  });
  if (!test) return combinations;
  const joint = jointSets(owners).map(({ series, chosen }) => ({
    ...chiSquareRow("joint", test(chosen), chosen.length),
    series,
  }));
  return [...combinations, ...joint];
}

/** Rows `time_effect`: Wald's test that a covariate has one effect in every period. */
export function timeEffectRows({ names }: Terms, { parameters, covariance }: Fitted): Finding[] {
  if (!covariance) return [];
  return [...new Set(names)].map((name) => {
    const [first, ...later] = [...names.keys()].filter((j) => names[j] === name);
    const changes = later.map((k) =>
      tabulate(parameters.length, (j) => Number(j === k) - Number(j === first)),
    );
    const fitted = {
      parameters: changes.map((change) => dot(change, parameters)),
      covariance: Float64Array.from(
        changes.flatMap((a) => changes.map((b) => bilinear(a, covariance, b))),
      ),
    };
    return {
      ...chiSquareRow("time_effect", waldStatistic(fitted, [...later.keys()]), later.length),
      series: name,
    };
  });
}

export function jointSets(owners: string[]): { series: string; chosen: number[] }[] {
  const all = [...owners.keys()];
  const sets = [...new Set(owners)]
    .map((series) => ({ series, chosen: all.filter((j) => owners[j] === series) }))
    .filter(({ chosen }) => chosen.length > 1 && chosen.length < all.length);
  return all.length > 1 ? [{ series: "all", chosen: all }, ...sets] : [];
}

/**
 * A covariate may be called `shape` or `aic`. Its coefficient comes first and keeps its row; a row
 * of ours that nothing else would tell from it gets the series `model`.
 */
export function toldApart(names: string[], rows: Finding[]): Finding[] {
  const seen = new Set<string>();
  return rows.map((row) => {
    if (!names.includes(row.term) || (row.series ?? row.at ?? row.from) != null) return row;
    if (seen.has(row.term)) return { ...row, series: "model" };
    seen.add(row.term);
    return row;
  });
}

/** A coefficient's row with another test in place of Wald's: the chi-square becomes a signed normal deviate. */
export function withTest(row: Finding, chiSquare: number): Finding {
  const { p } = chiSquareRow(row.term, chiSquare, 1);
  return { ...row, statistic: Math.sign(row.estimate!) * Math.sqrt(chiSquare), p };
}

/** The Wald statistic for the hypothesis that the chosen parameters are all 0; NaN if their covariance is singular. */
export function waldStatistic({ parameters, covariance }: Fitted, chosen: number[]): number {
  if (!covariance) return NaN;
  const factor = cholesky(submatrix(covariance, parameters.length, chosen), chosen.length);
  const estimates = chosen.map((j) => parameters[j]);
  return factor ? dot(estimates, solveCholesky(factor, estimates)) : NaN;
}

/**
 * The coefficients that are on their way to infinity when Newton's method stops: the likelihood has all but ceased
 * to rise, yet `step`, the next step on the scaled columns, is not small.
 */
export function unboundedTerms(names: string[], step: ArrayLike<number>): string[] {
  return names.filter((_, j) => !(Math.abs(step[j]) < 1e-3));
}

export function unboundedWarning(names: string[]): string {
  const quoted = listOf(names.map((name) => `"${name}"`));
  return `The likelihood has no finite maximum, or no single one: it does not fall as the coefficient of ${quoted} moves towards infinity, as when a group has no events. Merge levels or leave the covariate out.`;
}
