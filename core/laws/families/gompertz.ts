// The hazard is exp(level + shape t), so log H = level + log t + log((exp(s) - 1) / s) at s = shape t.
import type { Jet } from "../../numeric/jet.ts";
import { exp, expm1, log } from "../../numeric/math.ts";
import { IndexLaw } from "../law.ts";
import { extremeValue } from "../links.ts";
import { type Family, shifted } from "./family.ts";

export const gompertz: Family = {
  label: "Gompertz",
  start: (level) => [level, 0],
  law: ([level, shape]) =>
    new IndexLaw(
      extremeValue,
      (y) => level.scaled(1, y).plus(logMeanGrowth(shape.scaled(exp(y)))),
      (y) => logMeanGrowth(shape.scaled(-exp(y))).scaled(-1),
    ),
  under: {
    aft: ([level, shape], effect) => [level.plus(effect, -1), shape.times(effect.scaled(-1).exp())],
    ph: shifted,
  },
  reported: ([level, shape], logUnit) => [
    { term: "rate", jet: level.scaled(1, -logUnit), positive: true },
    { term: "shape", jet: shape.scaled(exp(-logUnit)) },
  ],
};

/** log((exp(s) - 1) / s), by its series near 0. */
function logMeanGrowth(growth: Jet): Jet {
  const s = growth.value;
  if (Math.abs(s) < 0.05) return growth.polynomial([0, 1 / 2, 1 / 24, 0, -1 / 2880, 0, 1 / 181440]);
  const rise = -expm1(-Math.abs(s));
  return growth.through({
    value: Math.max(s, 0) + log(rise / Math.abs(s)),
    slope: -1 / expm1(-s) - 1 / s,
    curvature: 1 / (s * s) - (1 - rise) / (rise * rise),
  });
}
