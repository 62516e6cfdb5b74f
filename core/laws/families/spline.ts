// Royston and Parmar (2002): the log cumulative hazard, or under proportional odds the log odds, is a
// natural cubic spline in log time. The parameters are its values at the knots.
import { Jet } from "../../numeric/jet.ts";
import { NaturalSpline } from "../../numeric/smoothing/natural-spline.ts";
import { IndexLaw } from "../law.ts";
import { extremeValue, logistic } from "../links.ts";
import type { Action, Family } from "./family.ts";

/** The knots are on the clock. */
export function splineFamily(knots: number[], action: Action): Family {
  const spline = new NaturalSpline(knots);
  /** The spline or its slope. A further parameter is a delay: the spline is then taken at y less it. */
  const along = (parameters: Jet[], y: number, order: 0 | 1): Jet => {
    const delay = parameters.at(knots.length);
    if (!delay) return Jet.combination(parameters, spline.basis(y, order));
    const derivative = (more: number): Jet =>
      Jet.combination(parameters, spline.basis(y - delay.value, order + more));
    const step = delay.scaled(-1, delay.value);
    return derivative(0).plus(step.times(derivative(1).plus(step, derivative(2).value / 2)));
  };
  return {
    label: "spline",
    flexible: true,
    knots,
    start: (level, shape) => knots.map((knot) => level + shape * knot),
    law: (parameters) =>
      new IndexLaw(
        action === "po" ? logistic : extremeValue,
        (y) => along(parameters, y, 0),
        (y) => along(parameters, y, 1).log(),
      ),
    under: {
      [action]: (values: Jet[], effect: Jet) => values.map((value) => value.plus(effect)),
      aft: (values, effect) => [...values, effect],
    },
    // A delay would move the knots, so under `aft` these are the average subject's.
    reported: (parameters, logUnit) =>
      spline
        .powerCoefficients(-logUnit)
        .map((row, k) => ({ term: `gamma${k}`, jet: Jet.combination(parameters, row) })),
  };
}
