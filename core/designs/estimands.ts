// The truth of the rows that many designs share: coefficients, curves, and comparisons of groups.
import { type Law, mixedLaw } from "../laws/distributions.ts";
import { exp, log, square } from "../numeric/math.ts";
import { integrate } from "../numeric/quadrature.ts";
import type { Scale } from "../results/estimands.ts";
import type { Estimator, Quantity } from "./design.ts";

const RATIOS: Record<string, Scale> = {
  hazard_ratio: "ph",
  odds_ratio: "po",
  time_ratio: "aft",
};

/** A design's regression model. */
export interface Coefficients {
  scale: Scale;
  /** The term that a lone `hazard_ratio` is about. */
  main: string;
  /** None if the term is no covariate's, or the data obey no model on that scale. */
  of(term: string, scale: Scale): number | undefined;
}

/**
 * The truth of a coefficient or of its ratio. A covariate may be named like another row, so its
 * coefficient is the row without `series` or `at`.
 */
export function coefficientTruth(
  model: Coefficients,
  { term, series, at }: Quantity,
  { estimands: { coefficients } }: Estimator,
): number | undefined {
  if (at !== null) return undefined;
  const scale = coefficients === "design" ? model.scale : coefficients;
  const own = series === null && scale ? model.of(term, scale) : undefined;
  const ratio = term.replace(/^log_/, "");
  if (own !== undefined || !scale || !Object.hasOwn(RATIOS, ratio)) return own;
  const logRatio = model.of(series ?? model.main, RATIOS[ratio]);
  return logRatio === undefined || ratio !== term ? logRatio : exp(logRatio);
}

/** The columns that an option such as `covariates` or `by` lists. */
export function namesIn(option: unknown): string[] {
  return Array.isArray(option) ? option.map(String) : [];
}

/** Whether a row tests that the groups in `column` are alike, or differ by the method's margin. */
export function comparesGroups(
  { term }: Quantity,
  { estimands, reading }: Estimator,
  column = "group",
): boolean {
  if (term.startsWith(`${column}=`)) return true;
  const compared = reading.columns?.group ?? column;
  return compared === column && estimands.nullHypothesis === "equal-groups";
}

/** Whether such a test's null hypothesis holds, where the second group has this hazard ratio. */
export function holdsAtRatio(
  ratio: number,
  quantity: Quantity,
  estimator: Estimator,
  column = "group",
): boolean {
  if (isDifference(quantity)) return ratio === 1 && !estimator.margin;
  const { margin = 1 } = estimator.estimands;
  return comparesGroups(quantity, estimator, column) && Math.abs(ratio / margin - 1) < 1e-9;
}

/** What a regression's `series` sets, as in `arm=B, age=60`. */
export function profileOf(series: string | null): Map<string, string> {
  const settings = (series ?? "").split(/, (?=[^,=]+=)/).map((part) => part.split(/=(.*)/s));
  return new Map(settings.filter((part) => part.length > 1).map(([name, value]) => [name, value]));
}

/** A number's value in a profile. What a profile leaves open is at its mean. */
export function valueInProfile(setting: string | undefined, mean: number, sd: number): number {
  if (setting === undefined) return mean;
  return { "mean-sd": mean - sd, "mean+sd": mean + sd }[setting] ?? Number(setting);
}

export interface Group {
  name: string;
  law: Law;
  size: number;
}

export function pooledLaw(groups: Group[]): Law {
  return mixedLaw(
    groups.map(({ law }) => law),
    groups.map(({ size }) => size),
  );
}

/**
 * The truth of a curve: that of the group which the row names by its label in `column`, else of all
 * together. Also that of a difference between two groups.
 */
export function truthInGroups(
  groups: Group[],
  quantity: Quantity,
  estimator: Estimator,
  column = "group",
): number | undefined {
  const { group, series } = quantity;
  const lawOf = (label: string | null): Law | undefined =>
    groups.find(({ name }) => label === name || label === `${column}=${name}`)?.law;
  if (series?.includes(" vs ")) return differenceTruth(lawOf, quantity, estimator);
  const own = lawOf(group) ?? lawOf(series);
  if (own) return truthOf(own, quantity, estimator);
  // The curve is of some other part of the data, or of a regression's typical subject.
  if (group !== null || namesIn(estimator.covariates).length > 0) return undefined;
  return truthOf(pooledLaw(groups), quantity, estimator);
}

/** The same, and the coefficient, where the second of two groups has `ratio` times the hazard. */
export function truthInArms(
  groups: Group[],
  ratio: number | undefined,
  quantity: Quantity,
  estimator: Estimator,
): number | undefined {
  const [first, second] = groups.map(({ name }) => `group=${name}`);
  const of = (term: string, scale: Scale): number | undefined => {
    if (!ratio || !second || (scale !== "ph" && ratio !== 1)) return undefined;
    return term === second ? log(ratio) : term === first ? -log(ratio) : undefined;
  };
  return (
    coefficientTruth({ scale: "ph", main: second ?? "", of }, quantity, estimator) ??
    truthInGroups(groups, quantity, estimator)
  );
}

const DIFFERENCES: Record<string, [term: string, compare: (b: number, a: number) => number]> = {
  survival_difference: ["survival", (b, a) => b - a],
  cdf_difference: ["cdf", (b, a) => b - a],
  rmst_difference: ["rmst", (b, a) => b - a],
  rmst_ratio: ["rmst", (b, a) => b / a],
};

export function isDifference({ term }: Quantity): boolean {
  return Object.hasOwn(DIFFERENCES, term);
}

/** What the test of a difference holds it to be: none, or the method's `margin`. */
export function nullDifference({ term }: Quantity, { margin }: Estimator): number {
  return term === "rmst_ratio" ? 1 : Number(margin ?? 0);
}

/** The truth of a row whose series is "b vs a". */
export function differenceTruth(
  lawOf: (label: string) => Law | undefined,
  quantity: Quantity,
  estimator: Estimator,
): number | undefined {
  if (!isDifference(quantity)) return undefined;
  const [term, compare] = DIFFERENCES[quantity.term];
  const [b, a] = (quantity.series ?? "").split(" vs ").map((label) => {
    const law = lawOf(label);
    return law && truthOf(law, { ...quantity, term }, estimator);
  });
  return a === undefined || b === undefined ? undefined : compare(b, a);
}

/** The true value of a curve, a quantile or a restricted mean, given no event by `given`. */
export function truthOf(
  law: Law,
  { term, at }: Quantity,
  { given }: Record<string, unknown> = {},
): number | undefined {
  if (at === null) return undefined;
  const [start, gone] = typeof given === "number" ? [given, law.cdf(given)] : [0, 0];
  const cdf = (time: number): number => Math.max(0, (law.cdf(time) - gone) / (1 - gone));
  switch (term) {
    case "cdf":
    case "prevalence":
      return cdf(at);
    case "survival":
      return 1 - cdf(at);
    case "density":
      return gone > 0 && at < start ? 0 : law.density(at) / (1 - gone);
    case "quantile": {
      const time = law.quantile(gone + at * (1 - gone));
      return time === Infinity && at < 1 ? undefined : time;
    }
    case "hazard":
    case "force_of_infection":
      return law.density(at) / (1 - law.cdf(at));
    case "rmst": {
      // In the root of time, since a hazard may be infinite at the start.
      const free = (root: number): number => 2 * root * (1 - cdf(start + square(root)));
      return integrate(free, 0, Math.sqrt(at - start), 32, 6);
    }
    default:
      return undefined;
  }
}
