// A parametric family as a baseline. Each stratum has all the family's parameters to itself.
import type { Action, Family } from "../../laws/families/family.ts";
import { extremeValue } from "../../laws/links.ts";
import { proportionalHazards, proportionalOdds } from "../../laws/proportional.ts";
import type { Jet } from "../../numeric/jet.ts";
import { clamp } from "../../numeric/math.ts";
import type { Locals } from "../likelihood/locals.ts";
import type { Baseline } from "./baseline.ts";
import type { LogClock } from "./log-clock.ts";

export interface Layout {
  /** How many coefficients precede the baseline's parameters. */
  coefficients: number;
  strata: number;
}

/** Where an action leaves the family, the family holds at a linear predictor of 0. */
export function familyBaseline(
  family: Family,
  action: Action,
  clock: LogClock,
  { coefficients, strata }: Layout,
): Baseline {
  const level = extremeValue.quantile(clamp(clock.share, 1e-6, 0.99));
  const start = family.start(level, Math.min(1 / clock.spread, 8 / clock.reach));
  const slots = start.map((value, k) =>
    family.linear && k === 1
      ? { start: value, reach: clock.reach, positive: true }
      : { start: value, reach: 1 },
  );
  const move = family.under[action];
  const outside = action === "ph" ? proportionalHazards : proportionalOdds;
  const parametersOf = (locals: Locals, stratum: number, effect: Jet): Jet[] => {
    const own: Jet[] = [];
    for (let k = 0; k < start.length; k++)
      own.push(locals.parameter(coefficients + stratum * start.length + k));
    return move ? move(own, effect) : own;
  };
  return {
    clock,
    slots: Array.from({ length: strata }, () => slots).flat(),
    lawOf(locals, stratum, effect) {
      const law = family.law(parametersOf(locals, stratum, effect));
      return move ? law : outside(law, effect);
    },
    reported: (locals, stratum, effect) =>
      family.reported(parametersOf(locals, stratum, effect), clock.logUnit),
    linear: family.linear &&
      move && { link: family.linear, delays: action === "aft", rigid: start.length === 1 },
  };
}
