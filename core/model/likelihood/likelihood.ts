// The likelihood of any baseline under any kind of observation. The parameters are the
// coefficients, then the baseline's.
import type { Factor } from "../../data/input.ts";
import type { Law } from "../../laws/law.ts";
import type { Jet } from "../../numeric/jet.ts";
import type { Derivatives } from "../../numeric/optimise/newton.ts";
import type { Baseline } from "../baselines/baseline.ts";
import { reachOf } from "../finite-maximum.ts";
import { type Observations, type Windows, logObserved, onClock } from "../observations/windows.ts";
import { type Design, linearPredictor } from "../terms/covariates.ts";
import type { DesignRow } from "../terms/profiles.ts";
import { linearLikelihood } from "./linear.ts";
import { type Contribution, Locals, derivativesOf, scoresOf } from "./locals.ts";
import type { Objective, Slot } from "./maximum.ts";
import { piecewiseLikelihood } from "./piecewise.ts";

export interface LikelihoodData extends Observations {
  weight: Float64Array;
  covariates: Design;
  strata?: Factor;
}

export class Likelihood implements Objective {
  readonly slots: Slot[];
  /** The general likelihood of one subject. */
  contribution: Contribution;
  /** The same sum, faster, for the commonest models. */
  tuned?: Objective["derivatives"];

  constructor(
    readonly data: LikelihoodData,
    readonly baseline: Baseline,
    readonly windows: Windows = onClock(data, baseline.clock),
  ) {
    const coefficients = Array.from(reachOf(data.covariates.columns), (reach) => ({
      start: 0,
      reach,
    }));
    this.slots = [...coefficients, ...baseline.slots];
    this.contribution = (locals, i) => logObserved(windows, i, this.lawOfSubject(locals, i));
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

  lawOfSubject(locals: Locals, i: number): Law {
    const { covariates, strata } = this.data;
    const { columns, offset } = covariates;
    for (let j = 0; j < columns.length; j++) locals.include(j, columns[j][i]);
    return this.baseline.lawOf(locals, strata ? strata.codes[i] : 0, locals.variable(offset?.[i]));
  }

  /** Each subject's F at a position, on the scale of its link, without derivatives. */
  indexAt(parameters: Float64Array): (subject: number, position: number) => number {
    const { linear } = this.baseline;
    const locals = new Locals(parameters);
    if (!linear) return (i, y) => this.lawOfSubject(locals.clear(), i).index(y).value;
    const { covariates, strata, weight } = this.data;
    const effect = linearPredictor(covariates, parameters, new Float64Array(weight.length));
    return (i, y) => {
      const own =
        covariates.columns.length + (strata ? strata.codes[i] : 0) * (linear.rigid ? 1 : 2);
      const shape = linear.rigid ? 1 : parameters[own + 1];
      return parameters[own] + shape * y + (linear.delays ? -shape : 1) * effect[i];
    };
  }

  /** The law of a subject who need not be in the data. */
  lawOfProfile(locals: Locals, profile: DesignRow, stratum: number): Law {
    return this.baseline.lawOf(locals, stratum, effectIn(locals, profile));
  }
}

export function effectIn(locals: Locals, { values, offset }: DesignRow): Jet {
  values.forEach((value, j) => locals.include(j, value));
  return locals.variable(offset);
}
