// The likelihood of any baseline under any kind of observation. The parameters are the
// coefficients; the baseline's; with a cure, those of the incidence; and last a frailty's.
import type { Factor } from "../../data/input.ts";
import { CureLaw } from "../../laws/cure.ts";
import { FRAILTIES, MarginalLaw } from "../../laws/frailty.ts";
import type { Law } from "../../laws/law.ts";
import { HazardLaw, changing, multiplied, remembered } from "../../laws/proportional.ts";
import { Jet } from "../../numeric/jet.ts";
import { log } from "../../numeric/math.ts";
import type { Derivatives } from "../../numeric/optimise/newton.ts";
import type { Baseline } from "../baselines/baseline.ts";
import { reachOf } from "../finite-maximum.ts";
import { type Observations, type Windows, logObserved, onClock } from "../observations/windows.ts";
import { type Design, linearPredictor } from "../terms/covariates.ts";
import type { Paths } from "../terms/paths.ts";
import type { DesignRow, Subject } from "../terms/profiles.ts";
import { frailtyObjective } from "./frailty.ts";
import { linearLikelihood } from "./linear.ts";
import { type Contribution, Locals, derivativesOf, scoresOf } from "./locals.ts";
import type { Objective, Slot } from "./maximum.ts";
import { piecewiseLikelihood } from "./piecewise.ts";

/** A frailty of this variance is as good as none. */
const LEAST_VARIANCE = 1e-4;

export interface LikelihoodData extends Observations {
  weight: Float64Array;
  /** A row for each subject, or with `paths` for each stretch of its time. */
  covariates: Design;
  paths?: Paths;
  strata?: Factor;
  /** The covariates of the log odds of ever having the event. */
  incidence?: Design;
  frailty?: { law: keyof typeof FRAILTIES; clusters: Factor; counts: Float64Array };
}

const NO_EFFECT = new Jet();

export class Likelihood implements Objective {
  readonly slots: Slot[];
  /** Where the incidence's intercept stands. Its coefficients follow. */
  readonly intercept: number;
  /** The general likelihood of one subject. */
  contribution: Contribution;
  /** The same sum, faster, for the commonest models. */
  tuned?: Objective["derivatives"];
  /** What is maximised: this, unless subjects share a frailty. */
  readonly objective: Objective = this;
  private readonly changes?: Float64Array;

  constructor(
    readonly data: LikelihoodData,
    readonly baseline: Baseline,
    readonly windows: Windows = onClock(data, baseline.clock),
  ) {
    const { covariates, paths, incidence, frailty } = data;
    const slotsOf = ({ columns }: Design): Slot[] =>
      Array.from(reachOf(columns), (reach) => ({ start: 0, reach }));
    this.slots = [...slotsOf(covariates), ...baseline.slots];
    this.intercept = this.slots.length;
    if (incidence) this.slots.push({ start: 1, reach: 1 }, ...slotsOf(incidence));
    if (frailty) this.slots.push({ start: log(0.5), reach: 1, least: log(LEAST_VARIANCE) });
    this.changes = paths?.start.map(baseline.clock.position);
    this.contribution = (locals, i) => logObserved(windows, i, this.lawOfSubject(locals, i));
    if (frailty)
      this.objective = frailtyObjective(
        this,
        FRAILTIES[frailty.law],
        frailty.clusters,
        frailty.counts,
      );
    if (paths || incidence || frailty) return;
    if (baseline.linear) this.tuned = linearLikelihood(data, windows, baseline.linear);
    if (baseline.pieces) this.tuned = piecewiseLikelihood(data, windows, baseline.pieces);
  }

  derivatives(parameters: Float64Array, weight: Float64Array, factors?: Float64Array): Derivatives {
    if (this.tuned) return this.tuned(parameters, weight, factors);
    const { contribution } = this;
    return derivativesOf(
      factors ? (locals, i) => contribution(locals, i).toProducts(factors[i]) : contribution,
      parameters,
      weight,
    );
  }

  scores(parameters: Float64Array): Float64Array[] {
    return scoresOf(this.contribution, parameters, this.data.weight.length);
  }

  /** Without a frailty. */
  lawOfSubject(locals: Locals, i: number): Law {
    return withCure(this.latencyOfSubject(locals, i), this.incidenceOfSubject(locals, i));
  }

  /** Its law for each log frailty. */
  lawsOfSubject(locals: Locals, i: number): (b: Jet) => Law {
    return lawsGiven(this.latencyOfSubject(locals, i), this.incidenceOfSubject(locals, i));
  }

  /** The law of a subject who need not be in the data, and whose frailty is not known. */
  lawOfProfile(locals: Locals, subject: Subject): Law {
    const { frailty } = this.data;
    const [latency, logOdds] = [
      this.latencyOfProfile(locals, subject),
      this.incidenceOfProfile(locals, subject),
    ];
    if (!frailty) return withCure(latency, logOdds);
    return new MarginalLaw(
      lawsGiven(latency, logOdds),
      FRAILTIES[frailty.law],
      locals.parameter(this.slots.length - 1),
    );
  }

  /** Its law if it ever has the event, at a frailty of 1. */
  latencyOfProfile(locals: Locals, subject: Subject): Law {
    const { stratum, changes } = subject;
    if (!changes) return this.baseline.lawOf(locals, stratum, effectIn(locals, subject));
    const starts = [-Infinity, ...changes.map(({ time }) => this.baseline.clock.position(time))];
    return this.changingLaw(
      locals,
      stratum,
      starts,
      [subject, ...changes].map((row) => effectIn(locals, row)),
    );
  }

  /** The log odds that it ever has the event. */
  incidenceOfProfile(locals: Locals, { incidence }: Pick<Subject, "incidence">): Jet | undefined {
    if (!incidence) return undefined;
    locals.include(this.intercept, 1);
    return effectIn(locals, incidence, this.intercept + 1);
  }

  /** Each subject's F at a position, on the scale of its link, without derivatives. */
  indexAt(parameters: Float64Array): (subject: number, position: number) => number {
    const { linear } = this.baseline;
    const locals = new Locals(parameters);
    if (!linear || !this.tuned)
      return (i, y) => this.lawOfSubject(locals.clear(), i).index(y).value;
    const { covariates, strata, weight } = this.data;
    const effect = linearPredictor(covariates, parameters, new Float64Array(weight.length));
    return (i, y) => {
      const own =
        covariates.columns.length + (strata ? strata.codes[i] : 0) * (linear.rigid ? 1 : 2);
      const shape = linear.rigid ? 1 : parameters[own + 1];
      return parameters[own] + shape * y + (linear.delays ? -shape : 1) * effect[i];
    };
  }

  private latencyOfSubject(locals: Locals, i: number): Law {
    const { covariates, strata, paths } = this.data;
    const stratum = strata ? strata.codes[i] : 0;
    const [first, end] = paths ? [paths.first[i], paths.first[i + 1]] : [i, i + 1];
    if (end === first + 1)
      return this.baseline.lawOf(locals, stratum, effectOfRow(locals, covariates, first));
    const effects = Array.from({ length: end - first }, (_, k) =>
      effectOfRow(locals, covariates, first + k),
    );
    return this.changingLaw(locals, stratum, this.changes!.subarray(first, end), effects);
  }

  private incidenceOfSubject(locals: Locals, i: number): Jet | undefined {
    const { incidence } = this.data;
    if (!incidence) return undefined;
    locals.include(this.intercept, 1);
    return effectOfRow(locals, incidence, i, this.intercept + 1);
  }

  private changingLaw(
    locals: Locals,
    stratum: number,
    starts: ArrayLike<number>,
    effects: Jet[],
  ): Law {
    return new HazardLaw(
      changing(this.baseline.lawOf(locals, stratum, NO_EFFECT).hazard(), starts, effects),
    );
  }
}

function withCure(latency: Law, logOdds?: Jet): Law {
  return logOdds ? new CureLaw(latency, logOdds) : latency;
}

function lawsGiven(latency: Law, logOdds?: Jet): (b: Jet) => Law {
  const hazard = remembered(latency.hazard());
  return (b) => withCure(new HazardLaw(multiplied(hazard, b)), logOdds);
}

/** `first` is where the coefficients stand. */
function effectOfRow(locals: Locals, { columns, offset }: Design, row: number, first = 0): Jet {
  for (let j = 0; j < columns.length; j++) locals.include(first + j, columns[j][row]);
  return locals.variable(offset?.[row]);
}

export function effectIn(locals: Locals, { values, offset }: DesignRow, first = 0): Jet {
  values.forEach((value, j) => locals.include(first + j, value));
  return locals.variable(offset);
}
