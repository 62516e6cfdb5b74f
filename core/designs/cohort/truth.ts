// What a method should find in a cohort: which coefficient or curve each of its rows is about.
import type { Law } from "../../laws/distributions.ts";
import { exp, log } from "../../numeric/math.ts";
import { findRoot } from "../../numeric/optimise/roots.ts";
import { integrate } from "../../numeric/quadrature.ts";
import type { Scale } from "../../results/estimands.ts";
import type { Estimator, Quantity } from "../design.ts";
import {
  coefficientTruth,
  comparesGroups,
  differenceTruth,
  isDifference,
  namesIn,
  nullDifference,
  profileOf,
  truthOf,
  valueInProfile,
} from "../estimands.ts";
import {
  baselineArm,
  contrastOf,
  effectsOfTerm,
  eventCoefficient,
  fitsHazard,
  incidenceCoefficient,
  isInert,
  transitionCoefficient,
} from "./coefficients.ts";
import { meanOf, sdOf, slopesOf } from "./covariates.ts";
import { type Cohort, armsOf, layoutOf, levelsOf, varyingOf } from "./parameters.ts";
import { type Kind, lawOf, populationOf } from "./population.ts";
import { intensityTruth, passageTruth } from "./states.ts";

/** A `series` that names a part of the model, alone or beside a term or a profile. */
const PART = /^(?:(.*), )?(incidence|[123]>[123])(?:, (.*))?$/;

export function cohortTruth(
  cohort: Cohort,
  quantity: Quantity,
  estimator: Estimator,
): number | undefined {
  const [, before, part, after] = PART.exec(quantity.series ?? "") ?? [];
  const row = part ? { ...quantity, series: before ?? after ?? null } : quantity;
  if (quantity.at === null)
    return part
      ? partCoefficient(cohort, part, row, estimator)
      : singleFigure(cohort, row, estimator);
  const { term, at } = quantity;
  const withDeath = estimator.reading.deaths === "event";
  if (isDifference(quantity)) {
    const column = String(estimator.standardise ?? estimator.reading.columns?.group ?? "group");
    const lawAt = (label: string): Law | undefined => {
      const series = label.startsWith(`${column}=`) ? label : `${column}=${label}`;
      const kinds = subjectsOf(
        cohort,
        { ...quantity, series },
        { ...estimator, standardise: column },
      );
      return kinds && lawOf(kinds, withDeath);
    };
    return differenceTruth(lawAt, quantity, estimator);
  }
  const kinds = subjectsOf(cohort, row, estimator);
  if (!kinds) return undefined;
  if (!part) return truthOf(lawOf(kinds, withDeath), quantity, estimator);
  return passageTruth(kinds, term, part, Number(estimator.given ?? 0), at);
}

function singleFigure(
  cohort: Cohort,
  quantity: Quantity,
  estimator: Estimator,
): number | undefined {
  const { term, series } = quantity;
  const effects = series === null ? effectsOfTerm(cohort, term, estimator) : undefined;
  // No effect is no effect on any scale.
  if (effects && isInert(effects, estimator)) return 0;
  if (!effects && term === "frailty_variance")
    return fitsHazard(cohort, estimator) ? cohort.clusters?.variance : undefined;
  if (!effects && term === "cure_fraction") {
    const kinds = subjectsOf(cohort, quantity, estimator);
    return kinds && 1 - lawOf(kinds, false).cdf(Number.MAX_VALUE);
  }
  // The design has no interactions, so an effect is the same in every subgroup.
  const [subgroup, ...rest] = (series ?? "").split(", ");
  const [column] = subgroup.split("=");
  if (subgroup.includes("=") && namesIn(estimator.subgroups).includes(column)) {
    const covariates = [...namesIn(estimator.covariates), column];
    const whole = { ...estimator, covariates, subgroups: [] };
    return singleFigure(cohort, { ...quantity, series: rest.join(", ") || null }, whole);
  }
  if (!effects && term === "force_of_infection" && series === null)
    return baselineFigure(cohort, "1>2", { ...quantity, term: "rate" }, estimator);
  if (!effects && term === "sample_prevalence")
    return samplePrevalence(cohort, quantity, estimator);
  const [, second] = levelsOf(cohort);
  const main = second === undefined ? Object.keys(cohort.covariates)[0] : `group=${second}`;
  const of = (name: string, scale: Scale): number | undefined =>
    eventCoefficient(cohort, name, scale, estimator);
  return coefficientTruth({ scale: cohort.model, main, of }, quantity, estimator);
}

function partCoefficient(
  cohort: Cohort,
  part: string,
  quantity: Quantity,
  estimator: Estimator,
): number | undefined {
  const { term, series } = quantity;
  if (series === null && !effectsOfTerm(cohort, term, estimator) && part !== "incidence")
    return baselineFigure(cohort, part, quantity, estimator);
  const name = series ?? term;
  const [ratio, value] =
    part === "incidence"
      ? ["odds_ratio", incidenceCoefficient(cohort, name, estimator)]
      : ["hazard_ratio", transitionCoefficient(cohort, part, name, estimator)];
  if (series === null || value === undefined) return value;
  return term === ratio ? exp(value) : undefined;
}

/** Of a transition's intensity with every covariate at 0, where those are plain columns. */
function baselineFigure(
  cohort: Cohort,
  transition: string,
  quantity: Quantity,
  estimator: Estimator,
): number | undefined {
  // A study cannot tell one piece's row from another's.
  if (namesIn(estimator.pieces).length > 0) return undefined;
  const listed = estimator.covariates;
  const covariates = namesIn(
    Array.isArray(listed) ? listed : Reflect.get(Object(listed), transition),
  );
  const numbers = covariates.filter((name) => name !== "group");
  if (!numbers.every((name) => Object.hasOwn(cohort.covariates, name))) return undefined;
  const series = numbers.map((name) => `${name}=0`).join(", ") || "typical";
  const kinds = subjectsOf(cohort, { ...quantity, series }, { ...estimator, covariates });
  return kinds && intensityTruth(kinds, quantity.term, transition);
}

/** The mean of the curve over the times of a single visit. */
function samplePrevalence(
  cohort: Cohort,
  quantity: Quantity,
  estimator: Estimator,
): number | undefined {
  const { once } = cohort.visits;
  const kinds = subjectsOf(cohort, quantity, { ...estimator, covariates: [] });
  const isPlain = layoutOf(cohort) === "status" && !cohort.arms.some(({ visits }) => visits);
  if (!once || !kinds || !isPlain) return undefined;
  const { cdf } = lawOf(kinds, false);
  return integrate((share) => cdf(once[0] + share * (once[1] - once[0])), 0, 1, 8);
}

/** The columns that a model's terms use, such as `dose` of `log(dose)`. */
function columnsIn({ covariates, cure }: Estimator): string[] {
  const terms = [covariates, cure].flatMap((list) =>
    Object.values(Object(list)).flat().map(String),
  );
  return terms.flatMap((term) => [term, ...term.split(/[^\p{L}\p{N}_.]+/u)]);
}

/**
 * Whom a curve is for: an arm or all, and in a regression its profile's values of the covariates.
 */
function subjectsOf(
  cohort: Cohort,
  { group, series }: Quantity,
  estimator: Estimator,
): Kind[] | undefined {
  const { by, standardise, given } = estimator;
  const [fitted, profile] = [columnsIn(estimator), profileOf(series)];
  const isForeign = (name: string): boolean => name !== "group" && !(name in cohort.covariates);
  if (namesIn(by).some((name) => name !== "group") || [...profile.keys()].some(isForeign))
    return undefined;
  if (fitted.length > 0 && profile.size === 0 && series !== "typical") return undefined;

  // Those who are enrolled, or still seen, have other covariates than the population. Nor is a
  // sample's mean of curves that are each conditional the population's conditional curve.
  const isUnlike =
    cohort.entry ?? cohort.truncation ?? (varyingOf(cohort).length > 0 || (standardise && given));
  const set = new Map<string, number>();
  for (const [name, covariate] of Object.entries(cohort.covariates)) {
    if (!profile.has(name) && !fitted.includes(name)) continue;
    const isActive = Object.values(slopesOf(covariate)).some(Boolean);
    if (isUnlike && isActive && Number.isNaN(Number(profile.get(name)))) return undefined;
    if (profile.has(name) || !standardise)
      set.set(name, valueInProfile(profile.get(name), meanOf(covariate), sdOf(covariate)));
  }
  const arms = armsOf(cohort);
  const isAtBaseline = fitted.includes("group") && !standardise;
  const arm =
    profile.get("group") ??
    group ??
    arms.find(({ name }) => name === series)?.name ??
    (isAtBaseline ? baselineArm(cohort, estimator)?.name : undefined);
  const own = arms.filter(({ name }) => name === (arm ?? name));
  return populationOf(cohort, own, set);
}

function beyondNull(cohort: Cohort, quantity: Quantity, estimator: Estimator): number {
  return (cohortTruth(cohort, quantity, estimator) ?? NaN) - nullDifference(quantity, estimator);
}

/**
 * Coefficients and differences answer for themselves; of the tests, those that compare the arms.
 */
export function cohortIsNull(
  cohort: Cohort,
  quantity: Quantity,
  estimator: Estimator,
): boolean | undefined {
  if (isDifference(quantity)) return Math.abs(beyondNull(cohort, quantity, estimator)) < 1e-8;
  const isOwn = effectsOfTerm(cohort, quantity.term, estimator);
  const baseline = baselineArm(cohort, estimator);
  if (isOwn || !baseline || !comparesGroups(quantity, estimator)) return undefined;
  const others = armsOf(cohort).filter(({ name }) => name !== baseline.name);
  const { margin = 1 } = estimator.estimands;
  if (margin === 1) return others.every((arm) => isInert(contrastOf(arm, baseline), estimator));
  return others.every(({ name }) => {
    const effect = eventCoefficient(cohort, `group=${name}`, "ph", estimator);
    return effect !== undefined && Math.abs(effect - log(margin)) < 1e-9;
  });
}

/** The tested covariate has no effect; or else the arms are alike, or differ by the margin. */
export function cohortUnderNull(cohort: Cohort, quantity: Quantity, estimator: Estimator): Cohort {
  const none = { ratio: undefined, effect: undefined };
  const inert = { ...none, incidence: undefined, mortality: undefined };
  const [{ covariates, arms }, { term }] = [cohort, quantity];
  if (Object.hasOwn(covariates, term))
    return { ...cohort, covariates: { ...covariates, [term]: { ...covariates[term], ...inert } } };
  // `event` describes the control arm, which need not be the one that methods compare with.
  const [[baseline], control] = [levelsOf(cohort), cohort.control ?? arms[0].name];
  const apartBy = (effect = 0): Cohort => ({
    ...cohort,
    ...none,
    arms: arms.map((arm) => ({
      ...arm,
      ...inert,
      effect: effect * (Number(arm.name !== baseline) - Number(control !== baseline)) || undefined,
    })),
  });
  if (!isDifference(quantity) || !estimator.margin)
    return apartBy(log(estimator.estimands.margin ?? 1));
  return apartBy(findRoot((effect) => beyondNull(apartBy(effect), quantity, estimator), -5, 5));
}
