import { expect, test } from "vitest";
import { sandwich } from "../../../core/inference/sandwich.ts";
import { cholesky, solveCholesky } from "../../../core/numeric/linear/cholesky.ts";
import { invert, invertSymmetric, leastEigenvalue } from "../../../core/numeric/linear/dense.ts";
import { solveLaplacian } from "../../../core/numeric/linear/graph-laplacian.ts";
import { solveEquations } from "../../../core/numeric/optimise/equations.ts";
import { minimiseBetween } from "../../../core/numeric/optimise/minimise.ts";
import { maximise } from "../../../core/numeric/optimise/newton.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { integrate } from "../../../core/numeric/quadrature.ts";
import { BSplineBasis } from "../../../core/numeric/smoothing/bspline.ts";
import { sum } from "../../../core/numeric/vectors.ts";
import { expectClose } from "../../support/results.ts";

const vector = (...values) => Float64Array.from(values);

test("a symmetric inverse is the cofactors over the determinant, from the lower triangle", () => {
  const lower = vector(4, NaN, NaN, 1, 3, NaN, 2, 0, 5);
  const inverse = [15, -5, -6, -5, 16, 2, -6, 2, 11].map((cofactor) => cofactor / 43);
  expectClose(invertSymmetric(lower, 3), inverse, 1e-15);
  expectClose(solveCholesky(cholesky(lower, 3), [1, 0, 0]), inverse.slice(0, 3), 1e-15);
  expect(invertSymmetric(vector(), 0)).toHaveLength(0);
});

test.each([4, 4 + 1e-14, 3, NaN, Infinity])("[1, 2; 2, %d] has no Cholesky factor", (corner) => {
  expect(invertSymmetric(vector(1, 2, 2, corner), 2)).toBeUndefined();
  expect(cholesky(vector(1, 2, 2, corner), 2)).toBeUndefined();
});

test("the general inverse exchanges rows, and refuses a singular matrix", () => {
  expectClose(invert(vector(0, 1, 2, 3), 2), [-1.5, 0.5, 1, 0], 1e-15);
  expect(invert(vector(1, 2, 3, 6), 2)).toBeUndefined();
  expect(invert(vector(1, 2, 3, NaN), 2)).toBeUndefined();
});

test("the least eigenvalue of the second differences is 2 - sqrt(2)", () => {
  expectClose(leastEigenvalue(vector(2, 0, 0, -1, 2, 0, 0, -1, 2), 3), 2 - Math.SQRT2, 1e-15);
  expect(leastEigenvalue(vector(NaN), 1)).toBeNaN();
});

test("equations are solved, unless they only vanish towards infinity", () => {
  const root = solveEquations(
    ([x, y]) => vector(x * y - 2, Math.log(y) - x + 1 - Math.LN2),
    vector(3, 3),
  );
  expect(root.converged).toBe(true);
  expectClose(root.parameters, [1, 2], 1e-10);
  expect(solveEquations(([x]) => vector(Math.exp(-x)), vector(0)).converged).toBe(false);
});

test("the sandwich of an asymmetric bread", () => {
  expectClose(sandwich(vector(1, 2, 0, 3), [vector(1, 0), vector(1, 1)], 2), [10, 9, 9, 9], 0);
});

test("Newton climbs Rosenbrock's ridge, and stops at a bound", () => {
  const ridge = ([x, y]) => ({
    value: -((1 - x) ** 2) - 100 * (y - x * x) ** 2,
    gradient: vector(2 * (1 - x) + 400 * x * (y - x * x), -200 * (y - x * x)),
    information: vector(2 - 400 * y + 1200 * x * x, -400 * x, -400 * x, 200),
  });
  expectClose(maximise(ridge, [-1.2, 3]).parameters, [1, 1], 1e-5);
  const bounded = maximise(ridge, [3, 0], { lower: [2, -Infinity] });
  expectClose(bounded.parameters, [2, 4], 1e-6);
  expect(bounded.converged).toBe(true);
  expect(maximise(ridge, [-1.2, 3], { maxIterations: 2 }).converged).toBe(false);
});

test("B-splines without knots are Bernstein polynomials; with knots they sum to 1 and differentiate", () => {
  expectClose(new BSplineBasis([0, 2]).at(1), [1 / 8, 3 / 8, 3 / 8, 1 / 8], 1e-15);
  const basis = new BSplineBasis([0, 1, 2.5, 4]);
  for (const x of [0, 0.3, 1, 3, 4]) expectClose(sum(basis.at(x)), 1, 1e-15);
  expectClose(
    basis.at(1.7, 1),
    basis.at(1.7 + 1e-6).map((value, i) => (value - basis.at(1.7 - 1e-6)[i]) / 2e-6),
    1e-8,
  );
  expectClose(basis.rising(4), Array(6).fill(1), 1e-15);
});

test("quadrature is exact for polynomials", () => {
  expectClose(
    integrate((x) => x ** 5, 0, 2, 1, 3),
    64 / 6,
    1e-13,
  );
  expectClose(integrate(Math.sin, 0, Math.PI, 3), 2, 1e-14);
});

test("Brent's search finds a minimum, at a kink or an end too", () => {
  expectClose(minimiseBetween(Math.cos, 0, 5, 1e-8), Math.PI, 1e-7);
  expectClose(
    minimiseBetween((x) => Math.abs(x - 0.7), 0, 5, 1e-8),
    0.7,
    1e-7,
  );
  expectClose(minimiseBetween(Math.exp, 0, 5, 1e-8), 0, 1e-7);
});

test("a large graph Laplacian is solved", () => {
  const random = Random.fromSeed(1);
  const size = 2000;
  const from = Int32Array.from({ length: 3000 }, (_, s) => s % (size - 1));
  const to = from.map((node, s) => Math.min(node + 1 + (s < size ? 0 : s % 49), size - 1));
  const laplacian = {
    from,
    to,
    diagonal: new Float64Array(size).fill(0.5),
    weight: Float64Array.from(from, () => random.uniform(1, 1e6)),
  };
  const x = laplacian.diagonal.map(() => random.uniform());
  const side = x.map((value) => 0.5 * value);
  from.forEach((node, s) => {
    side[node] -= laplacian.weight[s] * (x[to[s]] - x[node]);
    side[to[s]] += laplacian.weight[s] * (x[to[s]] - x[node]);
  });
  expectClose(solveLaplacian(laplacian, [side])[0], x, 1e-5);
});
