// What a method's rows estimate or test, where designs must agree on it.
import { type Law, mixedLaw } from "../laws/distributions.ts";
// eslint-disable-next-line betwixt/layers
import { addedMethods } from "../methods/registry.ts";
import type { Estimator, Quantity } from "./design.ts";

export type Model = "ph" | "po" | "aft";

const METHOD_MODELS: Record<string, Model> = {
  cox: "ph",
  "piecewise-exponential": "ph",
  "proportional-odds": "po",
  aft: "aft",
};

/** The model whose coefficients a method estimates. */
export function fittedModel({ method, model }: Estimator): Model | undefined {
  return METHOD_MODELS[method] ?? (["ph", "po", "aft"] as const).find((each) => each === model);
}

/** The columns that an option such as `covariates` or `by` lists. */
export function namesIn(option: unknown): string[] {
  return Array.isArray(option) ? option.map(String) : [];
}

/** Whether a row tests that the design's groups are alike. */
export function comparesGroups({ term }: Quantity, { method, columns }: Estimator): boolean {
  if (term.startsWith("group=")) return true;
  const ownGroups = (columns as Record<string, string> | undefined)?.group ?? "group";
  return (
    ownGroups === "group" &&
    (["logrank", "two-sample-lr"].includes(method) || addedMethods.has(method))
  );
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

/** The truth of a curve: that of the group which the row names by its label in `column`, else of all together. */
export function truthInGroups(
  groups: Group[],
  quantity: Quantity,
  { covariates }: Estimator,
  column = "group",
): number | undefined {
  const { group, series } = quantity;
  const own = groups.find(
    ({ name }) => name === (group ?? series) || series === `${column}=${name}`,
  );
  if (own) return truthOf(own.law, quantity);
  // The curve is of some other part of the data, or of a regression's typical subject.
  if (group !== null || namesIn(covariates).length > 0) return undefined;
  return truthOf(pooledLaw(groups), quantity);
}

/** The true value of a curve or a quantile under a law. */
export function truthOf(law: Law, { term, at }: Quantity): number | undefined {
  if (at === null) return undefined;
  switch (term) {
    case "cdf":
    case "density":
    case "quantile":
      return law[term](at);
    case "survival":
      return 1 - law.cdf(at);
    case "hazard":
      return law.density(at) / (1 - law.cdf(at));
    default:
      return undefined;
  }
}
