// The families by name, one line each.
import type { Action, Family } from "../../laws/families/family.ts";
import { gamma } from "../../laws/families/gamma.ts";
import { generalisedGamma } from "../../laws/families/generalised-gamma.ts";
import { gompertz } from "../../laws/families/gompertz.ts";
import { exponential, loglogistic, lognormal, weibull } from "../../laws/families/log-linear.ts";
import { splineFamily } from "../../laws/families/spline.ts";

/** `knots` gives the knots on the clock, for a family that has any. */
type FamilyOf = (knots: () => number[], action: Action) => Family;

export const FAMILIES = {
  exponential: () => exponential,
  weibull: () => weibull,
  lognormal: () => lognormal,
  loglogistic: () => loglogistic,
  gompertz: () => gompertz,
  gamma: () => gamma,
  "generalised-gamma": () => generalisedGamma,
  spline: (knots, action) => splineFamily(knots(), action),
} satisfies Record<string, FamilyOf>;

export type FamilyName = keyof typeof FAMILIES;

export function labelOf(name: FamilyName): string {
  return FAMILIES[name](() => [0, 1], "aft").label;
}

export const RATIOS = { aft: "time_ratio", ph: "hazard_ratio", po: "odds_ratio" } as const;
