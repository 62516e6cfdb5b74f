import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { FineGrayLikelihood } from "../../../../core/methods/multivariate/fine-gray/likelihood.ts";
import { BSplineBasis } from "../../../../core/numeric/smoothing/bspline.ts";
import { tabulate } from "../../../../core/numeric/vectors.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { describeShared, peerFits, sharedData } from "../../../support/shared.ts";

const METHOD = "fine-gray";
const covariates = ["z1", "z2", "z3"];
const rows = generated("competing-regression", { n: 200 });
const effects = (result, column = "estimate") =>
  covariates.flatMap((name) => columnOf(result, name, column));

function likelihoodOf(data, names, bases) {
  const column = (name) =>
    Float64Array.from(data, (row) => Number(String(row[name]).replace(/^Inf$/, "Infinity")));
  const [left, cause] = [
    column("left").map((time) => time || -Infinity),
    Int32Array.from(column("cause"), (code) => code - 1),
  ];
  return new FineGrayLikelihood(
    { left, right: column("right"), cause, weight: left.map(() => 1), columns: names.map(column) },
    bases,
  );
}

test.each([
  ["joint", -20.845732],
  ["separate", -11.734141 - 11.112667],
])("one visit and two groups have a closed form: %s", (model, loglik) => {
  const cells = [
    [2, 3, 5],
    [4, 2, 4],
  ].flatMap((counts, z) =>
    counts.map((w, k) => ({
      left: k < 2 ? 0 : 1,
      right: k < 2 ? 1 : Infinity,
      cause: (k + 1) % 3,
      z,
      w,
    })),
  );
  const result = fit(METHOD, cells, {
    covariates: ["z"],
    model,
    support: [0.5, 1.5],
    columns: { weight: "w" },
  });
  const { log } = Math;
  expectClose(columnOf(result, "z"), [log(log(0.6) / log(0.8)), log(log(0.8) / log(0.7))], 1e-5);
  expectClose(columnOf(result, "z", "se"), [0.87038, 0.915948], 1e-5);
  expectClose(columnOf(result, "cdf"), [0.2, 0.4, 0.3, 0.2], 1e-6);
  expectClose(columnOf(result, "baseline_cumulative_hazard"), [-log(0.8), -log(0.7)], 1e-6);
  expectClose(result.diagnostics[0].loglik, loglik, 1e-5);
});

test("the scale of the weights changes only the standard errors, and the default knots", () => {
  const scaled = (w, knots) =>
    fit(
      METHOD,
      rows.map((row) => ({ ...row, w })),
      { covariates, knots, columns: { weight: "w" } },
    );
  const plain = scaled(1, 3);
  for (const w of [1e-9, 1e9]) {
    const result = scaled(w, 3);
    expect(result.diagnostics[0]).toMatchObject({
      converged: true,
      iterations: plain.diagnostics[0].iterations,
    });
    expectClose(effects(result), effects(plain), 1e-9);
    expectClose(
      effects(result, "se").map((se) => se * Math.sqrt(w)),
      effects(plain, "se"),
      1e-8,
    );
  }
  const crowded = scaled(1e9);
  expect(columnOf(crowded, "knot_count")).toEqual([50, 50]);
  expect(crowded.diagnostics[0].converged).toBe(true);
});

test("the derivatives match finite differences", () => {
  const likelihood = likelihoodOf(rows, covariates, [
    new BSplineBasis([0.8, 2, 3, 4, 5.2]),
    new BSplineBasis([0.8, 5.2]),
  ]);
  const { size, splineStart } = likelihood;
  const here = tabulate(size, (j) => (splineStart.includes(j) ? -3 : 0.02 + j / 200));
  const { gradient, information } = likelihood.evaluate(here);
  for (let j = 0; j < size; j++) {
    const [up, down] = [1e-6, -1e-6].map((step) =>
      likelihood.evaluate(here.map((value, i) => value + step * (i === j))),
    );
    expectClose(gradient[j], (up.value - down.value) / 2e-6, 1e-4);
    expectClose(
      information.subarray(j * size, (j + 1) * size),
      down.gradient.map((value, i) => (value - up.gradient[i]) / 2e-6),
      1e-3,
    );
  }
});

test("units, shifts, doubled rows and labels change what they should", () => {
  const options = { covariates, knots: 3 };
  const plain = fit(METHOD, rows, options);
  const moved = rows.map(({ left, right, lastVisit, cause, ...z }) => ({
    ...z,
    z2: z.z2 + 1000,
    cause: ["none", "b", "a"][cause],
    left: left * 1e-12,
    right: right * 1e-12,
    lastVisit: lastVisit * 1e-12,
  }));
  const other = fit(METHOD, [...moved, ...moved], options);
  const swapped = (values) => values.map((_, i) => values[i ^ 1]);
  expectClose(swapped(effects(other)), effects(plain), 1e-5);
  expectClose(
    swapped(effects(other, "se")).map((se) => se * Math.SQRT2),
    effects(plain, "se"),
    1e-5,
  );
});

test("a separate fit keeps other causes free of its own until the last visit", () => {
  const recoded = rows.map((row) =>
    row.cause === 2 ? { ...row, left: row.lastVisit, right: Infinity, cause: 0 } : row,
  );
  const separate = effects(fit(METHOD, rows, { covariates, model: "separate" }));
  expectClose(
    effects(fit(METHOD, recoded, { covariates })),
    separate.filter((_, i) => i % 2 === 0),
    1e-8,
  );
  const bare = rows.map(({ left, right, cause, z1 }) => ({ left, right, cause, z1 }));
  expect(fit(METHOD, bare, { covariates: ["z1"], model: "separate" }).warnings.join()).toMatch(
    /dropped out/,
  );
});

test("an infinite coefficient is not passed off as a fit, and bad rows are named", () => {
  const separated = rows.map((row) => ({ ...row, z1: row.cause === 1 ? 0 : row.z1 }));
  const result = fit(METHOD, separated, { covariates });
  expect(result.diagnostics[0].converged).toBe(false);
  expect(result.warnings.join()).toMatch(/"cause 1, z1"/);
  expect(rowsOf(result, "z1")[0].se).toBeNull();
  const event = rows.find(({ cause }) => cause > 0);
  expect(() => fit(METHOD, [...rows, { ...event, cause: 0 }], { covariates })).toThrow(
    /row 201.*no cause/,
  );
  expect(() => fit(METHOD, [...rows, { ...event, lastVisit: 0.5 }], { covariates })).toThrow(
    /row 201.*last visit/,
  );
});

test("is the same when sharded", async () => {
  await expectSameWhenSharded(METHOD, rows, { covariates });
});

describeShared("intccr's data", () => {
  test("the likelihood at intccr's parameters is intccr's, and ours is higher on its knots", () => {
    const [{ results }] = peerFits("intccr_sim.competing-regression");
    const {
      boundaryKnots: support,
      interiorKnots: pieces,
      splineCoefficients,
      coefficients,
    } = results;
    const basis = new BSplineBasis([support[0], ...pieces, support[1]]);
    const rises = splineCoefficients.map(
      (value, j) => value - (j % basis.size ? splineCoefficients[j - 1] : 0),
    );
    const likelihood = likelihoodOf(sharedData("intccr_sim"), ["z1", "z2"], [basis, basis]);
    expectClose(
      likelihood.evaluate(Float64Array.from([...Object.values(coefficients), ...rises])).value,
      results.logLik,
      1e-6,
    );
    const ours = fit(METHOD, sharedData("intccr_sim"), {
      covariates: ["z1", "z2"],
      pieces,
      support: [0, support[1] + 1e-12],
    });
    expectClose(ours.diagnostics[0].loglik, -466.896454, 1e-5);
  });

  test("the defaults match a separate implementation", () => {
    const result = fit(METHOD, sharedData("intccr_sim"), { covariates: ["z1", "z2"], at: [1, 2] });
    expectClose(effects(result), [0.343579, -0.248028, -0.212543, 0.241413], 2e-6);
    expectClose(effects(result, "se"), [0.23423, 0.223685, 0.11733, 0.085313], 2e-6);
    expectClose(
      columnOf(result, "baseline_cumulative_hazard"),
      [0.245436, 0.370902, 0.424535, 0.621496],
      2e-6,
    );
    expectClose(result.diagnostics[0].loglik, -469.738305, 1e-6);
  });
});
