import { expect, test } from "vitest";
import { checkJob } from "../../../core/jobs/check-job.ts";
import { simulate } from "../../../core/library.ts";
import { defineDesign, defineMethod } from "../../../core/plugins.ts";
import { expectClose } from "../../support/results.ts";
import { generated } from "../../support/samples.ts";

const power = {
  design: "two-arm-visits",
  vary: { hazardRatio: [2] },
  replicates: 30,
  methods: [{ method: "logrank", inference: "permutation", replicates: 99 }],
};

test("adding a scenario or a method leaves the others' numbers alone", () => {
  const larger = simulate({
    ...power,
    vary: { hazardRatio: [1, 2] },
    methods: [{ method: "logrank", label: "other" }, ...power.methods],
  });
  expect(
    larger.performance.filter((row) => row.hazardRatio === 2 && row.method === "logrank"),
  ).toEqual(simulate(power).performance);
});

test("the methods of a study see the same data sets", () => {
  const { performance } = simulate({
    design: "current-status",
    parameters: { n: 50 },
    replicates: 20,
    methods: ["a", "b"].map((label) => ({ method: "smle", label, interval: "none" })),
  });
  const [a, b] = ["a", "b"].map((label) =>
    performance.filter((row) => row.method === label).map((row) => row.value),
  );
  expect(a.length).toBeGreaterThan(100);
  expect(a).toEqual(b);
});

test("failed replicates are counted, with their reason", () => {
  const methods = [
    { method: "npmle", interval: "none", maxIterations: 4, at: [5] },
    { method: "smle", support: [0, 1] },
  ];
  const { performance, warnings } = simulate({
    design: "two-arm-visits",
    parameters: { schedule: "continuous" },
    replicates: 60,
    methods,
  });
  const bias = performance.find((row) => row.term === "cdf" && row.measure === "bias");
  expect(bias.failed).toBeGreaterThan(0);
  expect(bias.failed + bias.replicates).toBe(60);
  expect(warnings.filter((warning) => warning.startsWith("npmle failed"))).toEqual([
    expect.stringMatching(`in ${bias.failed} of 60.*did not converge`),
  ]);
  expect(performance.at(-1)).toMatchObject({ method: "smle", replicates: 0, failed: 60 });
});

test("a cause of failure is counted once, whatever the fits warned of and whichever rows were at fault", () => {
  const design = defineDesign({
    name: "slips",
    generate: (_, random) => ({
      x: Array.from({ length: 6 }, () => (random.bernoulli(0.3) ? null : random.uniform())),
    }),
  });
  const method = defineMethod({
    name: "stuck",
    analyse(data) {
      const [first, second] = data.numbers("x");
      return {
        estimates: [],
        converged: first < 0.2,
        warnings: [second < 0.5 ? "It is flat." : "It is steep."],
      };
    },
  });
  const { warnings } = simulate({ design, replicates: 50, methods: [method] });
  const failures = warnings.filter((warning) => warning.startsWith("stuck failed"));
  expect(failures).toHaveLength(2);
  expect(failures.join()).toMatch(/did not converge\. It is (flat|steep)\./);
  expect(failures.join()).toMatch(/The value is missing/);
});

test("a study passes on what the reader warns of", () => {
  const design = defineDesign({
    name: "counted",
    generate: () => ({ left: [0, 2], right: [1, 3], count: [5, 1] }),
  });
  const { warnings } = simulate({ design, replicates: 2, methods: [{ method: "npmle", at: 1 }] });
  expect(warnings.join()).toMatch(/warned in 2 of 2.*"count" is not used as weights/);
});

test("the logrank test holds its level when one arm is seen more often", () => {
  const { performance } = simulate({
    design: "two-arm-visits",
    parameters: { unequalVisits: true },
    vary: { schedule: ["mixed", "continuous", "decreasing"] },
    replicates: 600,
    methods: ["logrank"],
  });
  expectClose(
    performance.map((row) => row.value),
    [0.05, 0.05, 0.05],
    3 * Math.sqrt((0.05 * 0.95) / 600),
  );
});

test("the designs draw from their stated laws", () => {
  const mean = (rows, value) => rows.reduce((total, row) => total + value(row), 0) / rows.length;
  // The mean of F over (0, 2), for the truncated exponential.
  expectClose(
    mean(generated("current-status", { n: 20_000, event: "exponential" }), (row) => row.status),
    (1 + Math.exp(-2)) / 2 / (1 - Math.exp(-2)),
    0.014,
  );
  const treated = generated("two-arm-visits", { n: 10_000, hazardRatio: 2 }).filter(
    (row) => row.group === "treated",
  );
  expectClose(
    mean(treated, (row) => Number(row.right <= 3)),
    1 - Math.exp(-1.2),
    0.018,
  );
});

test.each([
  [{ ...power, replicate: 5 }, /Unknown key "replicate".*Did you mean "replicates"/],
  [
    { ...power, methods: [{ method: "smle", bandwith: 2 }] },
    /"bandwith" in the options of smle.*"bandwidth"/,
  ],
  [{ ...power, methods: [{ method: "logrank", scores: "wilcoxen" }] }, /Did you mean "wilcoxon"/],
  [{ ...power, methods: ["smle", "smle"] }, /own `label`/],
  [{ ...power, methods: ["npmel"] }, /Did you mean "npmle"/],
  [{ ...power, vary: { n: [0] } }, /0 is not valid for "n"/],
  [{ ...power, data: "x.csv" }, /not both/],
  [{ data: "x.csv" }, /"methods" is missing. Add it. What to run./],
])("a bad job is explained: %#", (job, message) => {
  expect(() => checkJob(job, "job.yaml")).toThrow(message);
});

test("a checked job can be checked again", () => {
  expect(checkJob(checkJob(power))).toEqual(checkJob(power));
});

test("a design supplies covariates unless the job names them, or names none", () => {
  const termsWith = (options) => {
    const methods = [{ method: "parametric", ...options }];
    const job = checkJob({ design: "transformation-model", replicates: 2, methods });
    expect(checkJob(job)).toEqual(job);
    const terms = simulate(job).performance.map(({ term }) => term);
    return ["x1", "x2"].filter((name) => terms.includes(name));
  };
  expect(termsWith({})).toEqual(["x1", "x2"]);
  expect(termsWith({ covariates: ["x2"] })).toEqual(["x2"]);
  expect(termsWith({ covariates: [] })).toEqual([]);
});

test("where the design supplies no covariates there are none", () => {
  const { performance } = simulate({
    design: "current-status",
    replicates: 2,
    methods: ["parametric"],
  });
  expect(performance.some(({ term, failed }) => term === "intercept" && failed === 0)).toBe(true);
});
