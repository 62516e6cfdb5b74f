// A parametric family is a small record. Its clock is y = log(time / unit), in a unit that suits the
// data. Likelihoods, links, predictions and inference are the same for all.
import type { Jet } from "../../numeric/jet.ts";
import type { Law } from "../law.ts";
import type { Link } from "../links.ts";

/** Covariates multiply the time, the hazard or the odds of the event. */
export type Action = "aft" | "ph" | "po";

/** A parameter as it is reported. Of one that must be positive, `jet` is the logarithm. */
export interface Parameter {
  term: string;
  jet: Jet;
  positive?: boolean;
}

export interface Family {
  label: string;
  /** The parameters of a law near the Weibull one whose log cumulative hazard is level + shape y. */
  start(level: number, shape: number): number[];
  law(parameters: Jet[]): Law;
  /** What an effect does to the parameters, under each action that keeps the law in the family. */
  under: { aft: Move; ph?: Move; po?: Move };
  reported(parameters: Jet[], logUnit: number): Parameter[];
  /** Given if F = G(level + shape y) for this link G, which has a tuned likelihood. */
  linear?: Link;
  /** Its skewness is free, so a test against other skewnesses has nothing to add. */
  flexible?: boolean;
  /** Of a spline, on the clock. */
  knots?: number[];
}

type Move = (parameters: Jet[], effect: Jet) => Jet[];

/** Adds the effect to the first parameter. */
export const shifted: Move = ([first, ...others], effect) => [first.plus(effect), ...others];
