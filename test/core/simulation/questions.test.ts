// Precision, sample size, comparisons and early stopping, on normal means, where every answer has a closed form.
import { expect, test } from "vitest";
import { checkJob } from "../../../core/jobs/check-job.ts";
import { fit, simulate } from "../../../core/library.ts";
import { normalCdf } from "../../../core/numeric/probability/distributions.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { defineDesign, defineMethod, register } from "../../../core/plugins.ts";
import { drive } from "../../../core/rounds/drive.ts";
import { simulation } from "../../../core/simulation/simulation.ts";
import { testBucket } from "../../support/pipeline.ts";
import { expectClose } from "../../support/results.ts";

let generated = 0;
const design = defineDesign({
  name: "normal-mean",
  parameters: { n: 25, mean: 0.3 },
  generate: ({ n, mean }, random) => (
    generated++,
    { x: [random.normal(mean, 1 / Math.sqrt(n))], size: [n] }
  ),
  truth: ({ mean }) => mean,
});
const method = defineMethod({
  name: "z-test",
  options: { shift: 0, stretch: 1, failAbove: 1e9 },
  analyse(data, { shift, stretch, failAbove }) {
    const [estimate, se] = [
      data.numbers("x")[0] + shift,
      stretch / Math.sqrt(data.numbers("size")[0]),
    ];
    if (estimate > failAbove) throw new Error("Too large.");
    return [{ term: "mean", estimate, se, p: 2 * normalCdf(-Math.abs(estimate / se)) }];
  },
});
register(design);
register(method);

const study = (keys) => simulate({ design, methods: [method], ...keys });
const figure = ({ performance }, measure) => performance.find((row) => row.measure === measure);
const Z = 1.959964 + 0.841621;

test("precision adds replicates until the error is met, and gives the bits of a fixed run as long", () => {
  const found = study({ precision: { coverage: 0.005 } });
  const { mcse, replicates } = figure(found, "coverage");
  expect(mcse).toBeLessThanOrEqual(0.005);
  expect(replicates).toBeLessThan((2 * 0.95 * 0.05) / 0.005 ** 2);
  expect(found).toEqual(study({ replicates }));
});

test("precision does not trust a rate of 1, and says when it gives up", () => {
  const found = study({
    parameters: { mean: 5 },
    precision: { rejection: 0.001 },
    maxReplicates: 300,
  });
  expect(figure(found, "rejection")).toMatchObject({ value: 1, replicates: 300 });
  expect(found.warnings).toEqual([expect.stringMatching(/After 300 replicates.*rejection/)]);
});

test.each([
  [{ for: "n", rejection: 0.8, between: [20, 2000] }, (Z / 0.3) ** 2, 4],
  [{ for: "mean", rejection: 0.8, between: [0, 50] }, Z / 5, 0.015],
  [{ for: "mean", rejection: 0.8, between: [-2, -0.01] }, -Z / 5, 0.015],
])("solve finds the closed form: %o", (solve, expected, mostError) => {
  const found = study({ solve, replicates: 1000 });
  const { value, mcse } = figure(found, "solution");
  expect(found.warnings).toEqual([]);
  expect(mcse).toBeLessThan(mostError);
  expectClose(value, expected, 3 * mcse);
  const confirmed = found.performance.find(
    (row) => row.measure === "rejection" && row[solve.for] === value,
  );
  expect(confirmed.replicates).toBe(1000);
  expectClose(confirmed.value, 0.8, 0.05);
});

test("solve for a width gives the least n that is enough", () => {
  const found = study({ solve: { for: "n", width: 0.25, between: [2, 5000] }, replicates: 50 });
  expect(figure(found, "solution").value).toBe(Math.ceil(((2 * 1.959964) / 0.25) ** 2));
});

test.each([[[2, 20]], [[500, 900]]])("solve gives no answer outside its range %o", (between) => {
  const found = study({ solve: { for: "n", rejection: 0.8, between }, replicates: 200 });
  expect(figure(found, "solution").value).toBeNull();
  expect(found.warnings[0]).toMatch(/Change `between`/);
});

test("paired differences carry the error of the pairs", () => {
  const methods = [method, { method, label: "shifted", shift: 0.1 }];
  const found = study({ methods, reference: "z-test", replicates: 300 });
  const bias = figure(found, "bias_difference");
  expectClose([bias.value, bias.mcse], [0.1, 0], 1e-12);
  // (e + 0.1)² - e² = 0.2 e + 0.01
  expectClose(figure(found, "mse_difference").mcse, 0.2 * figure(found, "bias").mcse, 1e-12);
  expect(figure(study({ methods, replicates: 10 }), "bias_difference")).toBeUndefined();
});

test("only a method that misses its level is flagged, and power never is", () => {
  const methods = ["z-test", { method: "z-test", label: "narrow", stretch: 0.7 }];
  const job = checkJob({
    design: "normal-mean",
    vary: { mean: [0, 0.5] },
    replicates: 400,
    methods,
  });
  const { checks } = drive(simulation(job)(), Random.fromSeed(1));
  expect(
    checks.filter(({ missed }) => missed).map(({ row }) => [row.method, row.measure, row.mean]),
  ).toEqual([
    ["narrow", "coverage", 0],
    ["narrow", "rejection", 0],
    ["narrow", "coverage", 0.5],
  ]);
});

test("a study stops early if nearly everything fails, but not for one bad scenario", () => {
  generated = 0;
  const methods = [{ method, failAbove: 1 }];
  expect(() => study({ methods, parameters: { mean: 9 }, replicates: 1e6 })).toThrow(
    /stopped early.*replicate 0: Too large/,
  );
  expect(generated).toBeLessThan(100);
  expect(study({ methods, vary: { mean: [9, 0] }, replicates: 100 }).warnings[0]).toMatch(
    /failed in 100 of 200/,
  );
});

test.each([
  { vary: { n: [10, 40] }, precision: { coverage: 0.012 } },
  { solve: { for: "n", rejection: 0.8, between: [20, 400] }, replicates: 200 },
])("the pipeline gives the library's numbers, and a report: %o", async (keys) => {
  const job = {
    design: "normal-mean",
    methods: ["z-test", { method: "z-test", label: "b", shift: 0.02 }],
    ...keys,
  };
  const bucket = testBucket(2);
  const [status] = await bucket.drop("job.json", job);
  expect(JSON.parse(await bucket.result(status, "summary.json"))).toEqual(simulate(job));
  const report = await bucket.result(status, "report.html");
  expect(report).toContain("The intervals themselves");
  expect(report).not.toMatch(/NaN|undefined|\[object/);
});

test("more replicates reuse the finished ones", async () => {
  const bucket = testBucket();
  const job = { design: "normal-mean", methods: ["z-test"] };
  generated = 0;
  for (const replicates of [200, 300]) await bucket.drop("job.json", { ...job, replicates });
  expect(generated).toBe(300);
});

test("fit takes a method of one's own, which may resample, and then forgets its name", () => {
  const own = defineMethod({
    name: "own",
    *analyse(data, _, { resample }) {
      const x = data.numbers("x");
      const draws = yield* resample(2000, (random) => x[random.integer(x.length)]);
      return [{ term: "mean", estimate: draws.reduce((a, b) => a + b) / draws.length }];
    },
  });
  expectClose(fit(own, { x: [0, 1] }).estimates[0].estimate, 0.5, 0.04);
  expect(() => fit("own", { x: [0, 1] })).toThrow(/no method "own"/);
  expect(() => fit(defineMethod({ name: "npmle", analyse: () => [] }), { x: [1] })).toThrow(
    /already/,
  );
});

test.each([
  [{ precision: { coverag: 0.01 } }, /Did you mean "coverage"/],
  [{ solve: { for: "m", rejection: 0.8, between: [1, 9] } }, /Unknown key "m"/],
  [{ solve: { for: "n", between: [1, 9] } }, /one target/],
  [
    { parameters: { n: 5 }, solve: { for: "n", width: 1, between: [1, 9] } },
    /both given and solved/,
  ],
  [{ scenarios: [{}, { n: 25 }] }, /same as an earlier/],
  [{ reference: "z-tset" }, /Did you mean "z-test"/],
])("a bad study is explained: %o", (keys, message) => {
  expect(() => study(keys)).toThrow(message);
});
