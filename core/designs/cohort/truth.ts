// What a method should find in a cohort: its curves, averaged over the covariates, and its coefficients.
import { type Law, mixedLaw } from "../../laws/distributions.ts";
import { exp, square } from "../../numeric/math.ts";
import { normalDensity } from "../../numeric/probability/distributions.ts";
import { gaussLegendre } from "../../numeric/quadrature.ts";
import { grid } from "../../numeric/vectors.ts";
import type { Scale } from "../../results/estimands.ts";
import type { Estimator, Quantity } from "../design.ts";
import { coefficientTruth, comparesGroups, namesIn, truthOf } from "../estimands.ts";
import { EFFECT_MODELS, eventLaw } from "./event-laws.ts";
import { type Cohort, type Covariate, armsOf, effectOf } from "./parameters.ts";

type Atom = { effect: number; weight: number };

const MOST_ATOMS = 20_000;

export function meanOf(covariate: Covariate): number {
  if (covariate.law === "uniform") return (covariate.between[0] + covariate.between[1]) / 2;
  return covariate.law === "normal" ? covariate.mean : covariate.probability;
}

/** The law of the covariates' summed effect, as points of a quadrature rule; none if there would be too many. */
function covariateAtoms({ covariates }: Cohort): Atom[] | undefined {
  const parts: Atom[][] = [];
  let variance = 0;
  for (const covariate of Object.values(covariates)) {
    const slope = effectOf(covariate);
    if (!slope) continue;
    const atom = (value: number, weight: number): Atom => ({
      effect: slope * (value - meanOf(covariate)),
      weight,
    });
    if (covariate.law === "normal") variance += square(slope * covariate.sd);
    if (covariate.law === "binary")
      parts.push([atom(0, 1 - covariate.probability), atom(1, covariate.probability)]);
    if (covariate.law === "uniform") {
      const [{ nodes, weights }, [low, high]] = [gaussLegendre(12), covariate.between];
      parts.push(Array.from(nodes, (node, i) => atom(low + node * (high - low), weights[i])));
    }
  }
  if (variance > 0)
    parts.push(
      grid(-6, 6, 60).map((z) => ({ effect: z * Math.sqrt(variance), weight: normalDensity(z) })),
    );
  if (parts.reduce((count, part) => count * part.length, 1) > MOST_ATOMS) return undefined;
  return parts.reduce(
    (sums, part) =>
      sums.flatMap((a) =>
        part.map((b) => ({ effect: a.effect + b.effect, weight: a.weight * b.weight })),
      ),
    [{ effect: 0, weight: 1 }],
  );
}

function armsDiffer(cohort: Cohort): boolean {
  return new Set(armsOf(cohort).map((arm) => arm.effect)).size > 1;
}

/** The law of one arm, or of all together. */
function marginalLaw(cohort: Cohort, group: string | null): Law | undefined {
  const [base, atoms] = [eventLaw(cohort.event), covariateAtoms(cohort)];
  if (!atoms) return undefined;
  const arms = armsOf(cohort).filter(({ name }) => name === (group ?? name));
  return mixedLaw(
    arms.flatMap((arm) =>
      atoms.map(({ effect }) => EFFECT_MODELS[cohort.model](base, exp(arm.effect + effect))),
    ),
    arms.flatMap(({ size }) => atoms.map(({ weight }) => size * weight)),
  );
}

/** What turns the design's coefficients into those of another model, where one law obeys both. */
function conversion(
  { model, event: { law, shape = 1 } }: Cohort,
  fitted: Scale,
): number | undefined {
  if (fitted === model) return 1;
  const twin = {
    exponential: "ph",
    weibull: "ph",
    loglogistic: "po",
    lognormal: "",
    piecewise: "",
  }[law];
  if (model === "aft" && fitted === twin) return -shape;
  return model === twin && fitted === "aft" ? -1 / shape : undefined;
}

/** The design's own coefficient of a term such as `age` or `group=treated`. */
function designEffect(cohort: Cohort, term: string, estimator: Estimator): number | undefined {
  if (Object.hasOwn(cohort.covariates, term)) return effectOf(cohort.covariates[term]) ?? 0;
  const arms = armsOf(cohort);
  const arm = arms.find(({ name }) => term === `group=${name}`);
  const chosen = (estimator.reference as Record<string, unknown> | undefined)?.group;
  const baseline = String(chosen ?? arms.map(({ name }) => name).sort()[0]);
  return arm && arm.effect - (arms.find(({ name }) => name === baseline)?.effect ?? NaN);
}

/** None where the fitted model is not the true one: hazard and odds ratios change when a covariate is left out. */
function coefficient(
  cohort: Cohort,
  term: string,
  fitted: Scale,
  estimator: Estimator,
): number | undefined {
  const effect = designEffect(cohort, term, estimator);
  if (!effect) return effect === 0 ? 0 : undefined;
  const factor = conversion(cohort, fitted);
  if (!factor) return undefined;

  const adjusted = [...namesIn(estimator.covariates), ...namesIn(estimator.by)];
  const active = Object.keys(cohort.covariates).filter((name) => effectOf(cohort.covariates[name]));
  if (armsDiffer(cohort)) active.push("group");
  const whole = active.every((name) => adjusted.includes(name) || term.split("=")[0] === name);
  return whole || fitted === "aft" ? factor * effect : undefined;
}

export function cohortTruth(
  cohort: Cohort,
  quantity: Quantity,
  estimator: Estimator,
): number | undefined {
  const { group, series, at } = quantity;
  if (at === null) {
    const of = (name: string, scale: Scale): number | undefined =>
      coefficient(cohort, name, scale, estimator);
    // No effect is no effect on any scale.
    if (series === null && designEffect(cohort, quantity.term, estimator) === 0) return 0;
    const main = `group=${cohort.arms.map(({ name }) => name).sort()[1]}`;
    return coefficientTruth({ scale: cohort.model, main, of }, quantity, estimator);
  }
  // A regression's curves are those of particular subjects.
  if (
    namesIn(estimator.covariates).length > 0 ||
    namesIn(estimator.by).some((name) => name !== "group")
  )
    return undefined;
  const inSeries = cohort.arms.find(({ name }) => name === series)?.name;
  const law = marginalLaw(cohort, group ?? inSeries ?? null);
  return law && truthOf(law, quantity);
}

/** Coefficients answer for themselves; of the tests, those that compare the arms. */
export function cohortIsNull(
  cohort: Cohort,
  quantity: Quantity,
  estimator: Estimator,
): boolean | undefined {
  const effect = designEffect(cohort, quantity.term, estimator);
  if (effect !== undefined) return effect === 0;
  return comparesGroups(quantity, estimator) ? !armsDiffer(cohort) : undefined;
}
