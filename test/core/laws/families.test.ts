import gammainc from "@stdlib/math-base-special-gammainc";
import { expect, test } from "vitest";
import { GammaLaw } from "../../../core/laws/families/generalised-gamma.ts";
import { FAMILIES } from "../../../core/model/parametric/families.ts";
import { Jet } from "../../../core/numeric/jet.ts";
import { chiSquareUpperTail, normalCdf } from "../../../core/numeric/probability/distributions.ts";
import { NaturalSpline } from "../../../core/numeric/smoothing/natural-spline.ts";
import { expectClose } from "../../support/results.ts";

/** A jet's derivatives against central differences of its values and slopes. */
function expectDerivatives(compute, point) {
  const at = (j = 0, step = 0) =>
    compute(point.map((value, k) => Jet.variable(k, value + (k === j ? step : 0))));
  const [jet, indices] = [at(), [...point.keys()]];
  for (const j of indices) {
    const [up, down] = [at(j, 1e-5), at(j, -1e-5)];
    const found = [jet.slope(j), ...indices.map((k) => jet.curvature(j, k))];
    const wanted = [up.value - down.value, ...indices.map((k) => up.slope(k) - down.slope(k))].map(
      (each) => each / 2e-5,
    );
    expectClose(found, wanted, 2e-6 * Math.max(1, ...wanted.map(Math.abs)));
  }
}

const WINDOWS = [
  [-Infinity, -1.2],
  [-Infinity, 1],
  [-0.4, Infinity],
  [1.6, Infinity],
  [-1.5, -0.2],
  [0.1, 1.3],
];

test.each(Object.keys(FAMILIES))(
  "%s has exact derivatives, and its density is its curve's slope",
  (name) => {
    const family = FAMILIES[name](() => [-1, 0, 0.5, 1.2], "aft");
    const point = [...family.start(-0.3, 1.4).map((value, k) => value + 0.07 * k * k), 0.3];
    const lawOf = (jets) => family.law(family.under.aft(jets.slice(0, -1), jets.at(-1)));
    for (const [from, to] of WINDOWS)
      expectDerivatives((jets) => lawOf(jets).logChance(from, to), point);
    expectDerivatives((jets) => lawOf(jets).logDensity(0.4), point);
    const law = lawOf(point.map((value) => new Jet(value)));
    expectClose(
      law.logChance(0.4 - 1e-5, 0.4 + 1e-5).value - Math.log(2e-5),
      law.logDensity(0.4).value,
      1e-8,
    );
  },
);

test.each([-2, -0.5, -0.1001, -0.0999, -0.065, 0, 0.07, 0.0999, 0.1001, 0.3, 1, 4])(
  "the generalised gamma at Q = %d is stdlib's incomplete gamma, in both tails",
  (q) => {
    const lawOf = (jets) => new GammaLaw(...jets);
    const law = lawOf([0, 0, q].map((value) => new Jet(value)));
    for (const w of [-7, -4, -1, -0.1, 0.2, 0.9, 1.3, 4.5, 7]) {
      const tail = (upper) =>
        q === 0
          ? normalCdf(upper ? -w : w)
          : gammainc(Math.exp(q * w) / (q * q), 1 / (q * q), true, upper === q > 0);
      const wanted = [Math.log(tail(false)), Math.log(tail(true))];
      if (wanted.some((value) => value < -600)) continue;
      expectClose([law.logChance(-Infinity, w).value, law.logSurvival(w).value], wanted, 1e-8);
      if (Math.abs(w) < 2)
        expectDerivatives((jets) => lawOf(jets).logChance(w, w + 0.3), [0, 0, q]);
    }
    expectDerivatives((jets) => lawOf(jets).logDensity(0.7), [0, 0, q]);
  },
);

test("a natural spline through its knots' values is Royston and Parmar's sum of powers", () => {
  const [knots, values] = [
    [-1, 0.2, 0.5, 3],
    [2, -1, 0.5, 4],
  ];
  const spline = new NaturalSpline(knots);
  const combined = (row) => row.reduce((total, each, k) => total + each * values[k], 0);
  const gamma = spline.powerCoefficients().map(combined);
  const cube = (x, knot) => Math.max(x - knot, 0) ** 3;
  const term = (x, knot) =>
    cube(x, knot) - ((3 - knot) / 4) * cube(x, -1) - ((knot + 1) / 4) * cube(x, 3);
  for (const x of [-4, -1, 0, 0.3, 2, 3, 9])
    expectClose(
      combined(spline.basis(x)),
      gamma[0] + gamma[1] * x + gamma[2] * term(x, 0.2) + gamma[3] * term(x, 0.5),
      1e-10,
    );
  expect(knots.map((knot) => combined(spline.basis(knot)))).toEqual(values);
});

test("the chi-square tail is R's pgamma at any degrees of freedom", () => {
  const tails = (a) =>
    [-1, 0.5, 2].map((z) => chiSquareUpperTail(2 * (a + z * Math.sqrt(a)), 2 * a));
  expectClose(tails(15), [0.844644201875, 0.285939322859, 0.034717943921], 1e-11);
  expectClose(tails(1111), [0.8413818374, 0.3058985806, 0.02434513452], 1e-10);
  expectClose(tails(10000), [0.8413488078, 0.3076575593, 0.02328732213], 1e-10);
  expect([0, Infinity, NaN].map((statistic) => chiSquareUpperTail(statistic, 1))).toEqual([
    1,
    0,
    NaN,
  ]);
});
