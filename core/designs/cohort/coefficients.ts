// The true coefficients of a cohort. There are none where the fitted model is not the true one:
// hazard and odds ratios change when a covariate, a frailty or a cured share is left out.
import { log } from "../../numeric/math.ts";
import type { Scale } from "../../results/estimands.ts";
import type { Estimator } from "../design.ts";
import { namesIn } from "../estimands.ts";
import { type Effects, addEffects, meanOf, slopesOf } from "./covariates.ts";
import { type Arm, type Cohort, armsOf, levelsOf, varyingOf } from "./parameters.ts";

export function baselineArm(cohort: Cohort, { reference }: Estimator): Arm | undefined {
  const chosen = (reference as Record<string, unknown> | undefined)?.group ?? levelsOf(cohort)[0];
  return armsOf(cohort).find(({ name }) => name === String(chosen));
}

/** One arm's effects less another's. `effect` is NaN if their hazard ratio changes. */
export function contrastOf(arm: Arm, baseline: Arm): Effects {
  const contrast = addEffects(arm, baseline, -1);
  const isSteady = JSON.stringify(arm.changing) === JSON.stringify(baseline.changing);
  return isSteady ? contrast : { ...contrast, effect: NaN };
}

/** What the design gives a term such as `age` or `group=treated`. */
export function effectsOfTerm(
  cohort: Cohort,
  term: string,
  estimator: Estimator,
): Effects | undefined {
  if (Object.hasOwn(cohort.covariates, term)) return slopesOf(cohort.covariates[term]);
  const arm = armsOf(cohort).find(({ name }) => term === `group=${name}`);
  const baseline = arm && baselineArm(cohort, estimator);
  return baseline && contrastOf(arm, baseline);
}

/** Whether effects leave alone all that the method observes. */
export function isInert(
  { effect, incidence, mortality }: Effects,
  { reading }: Estimator,
): boolean {
  return effect === 0 && incidence === 0 && (mortality === 0 || reading.deaths !== "event");
}

/** Whether the model's terms, `by` and the row's own term hold all that acts on `kind`. */
function isWhole(
  cohort: Cohort,
  kind: keyof Effects,
  terms: unknown,
  { by }: Estimator,
  own = "",
): boolean {
  const arms = armsOf(cohort);
  const linear = namesIn(terms).flatMap((term) =>
    term.split("*").map((part) => part.trim().replace(/^spline\((.*?),.*/, "$1")),
  );
  const fitted = [...linear, ...namesIn(by), own.split("=")[0]];
  const contrasts = arms.map((arm) => contrastOf(arm, arms[0])[kind]);
  if (contrasts.some(Number.isNaN) && !namesIn(by).includes("group")) return false;
  return [
    ...Object.keys(cohort.covariates).filter((name) => slopesOf(cohort.covariates[name])[kind]),
    ...(contrasts.some(Boolean) ? ["group"] : []),
  ].every((name) => fitted.includes(name));
}

/** Whether the method models the cured share, if there is one, and counts the event alone. */
function fitsEvent(cohort: Cohort, estimator: Estimator): boolean {
  if (cohort.death && estimator.reading.deaths === "event") return false;
  const { cure } = estimator;
  return !cohort.cured || (cure !== undefined && isWhole(cohort, "incidence", cure, estimator));
}

/** Whether it also has the frailty, and every covariate of the event. */
export function fitsHazard(cohort: Cohort, estimator: Estimator, own?: string): boolean {
  return (
    fitsEvent(cohort, estimator) &&
    (!cohort.clusters || estimator.frailty === cohort.clusters.frailty) &&
    isWhole(cohort, "effect", estimator.covariates, estimator, own)
  );
}

/** What turns the design's coefficients into those of another model, where one law obeys both. */
function conversion(cohort: Cohort, fitted: Scale): number | undefined {
  const { model, event } = cohort;
  const { law, shape = 1 } = event;
  if (fitted === model) return 1;
  if (varyingOf(cohort).length > 0 || armsOf(cohort).some((arm) => arm.changing)) return undefined;
  const twin = { exponential: "ph", weibull: "ph", loglogistic: "po" }[law as string];
  if (model === "aft" && fitted === twin) return -shape;
  return model === twin && fitted === "aft" ? -1 / shape : undefined;
}

export function eventCoefficient(
  cohort: Cohort,
  term: string,
  scale: Scale,
  estimator: Estimator,
): number | undefined {
  const effects = effectsOfTerm(cohort, term, estimator);
  if (!effects || Number.isNaN(effects.effect)) return undefined;
  if (isInert(effects, estimator)) return 0;
  const factor = conversion(cohort, scale);
  // What is left out of a model of log time only adds to its error.
  const holds =
    scale === "aft" ? fitsEvent(cohort, estimator) : fitsHazard(cohort, estimator, term);
  return factor && holds ? factor * effects.effect : undefined;
}

/** Of the log odds of ever having the event. The intercept is where every covariate is 0. */
export function incidenceCoefficient(
  cohort: Cohort,
  term: string,
  estimator: Estimator,
): number | undefined {
  const { cured, covariates } = cohort;
  if (!cured || !fitsEvent(cohort, estimator)) return undefined;
  const own = effectsOfTerm(cohort, term, estimator);
  if (own || term !== "intercept" || namesIn(estimator.by).length > 0) return own?.incidence;
  return Object.values(covariates).reduce(
    (total, covariate) => total - slopesOf(covariate).incidence * meanOf(covariate),
    log((1 - cured) / cured) + (baselineArm(cohort, estimator)?.incidence ?? NaN),
  );
}

/** The log hazard ratio of a transition between 1 (healthy), 2 (ill) and 3 (dead). */
export function transitionCoefficient(
  cohort: Cohort,
  transition: string,
  term: string,
  estimator: Estimator,
): number | undefined {
  const { covariates } = estimator;
  // Covariates may be listed by transition.
  const terms = Array.isArray(covariates)
    ? covariates
    : Reflect.get(Object(covariates), transition);
  if (transition === "1>2")
    return eventCoefficient(cohort, term, "ph", { ...estimator, covariates: terms });
  const mortality = effectsOfTerm(cohort, term, estimator)?.mortality;
  const holds = mortality === 0 || isWhole(cohort, "mortality", terms, estimator, term);
  return holds && transition.endsWith(">3") ? mortality : undefined;
}
