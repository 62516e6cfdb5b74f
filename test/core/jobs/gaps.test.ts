// A job survives a part of it.
import { expect, test } from "vitest";
import { tableOfRows } from "../../../core/data/table.ts";
import { analysis } from "../../../core/jobs/analysis.ts";
import { checkJob } from "../../../core/jobs/check-job.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { drive } from "../../../core/rounds/drive.ts";

const people = Array.from({ length: 70 }, (_, i) => ({
  left: (i * 7) % 11,
  right: i % 5 && i < 60 ? ((i * 7) % 11) + 1 + (i % 4) : null,
  x: i < 60 ? i % 3 : 0,
  bmi: i % 10 === 1 ? null : 20 + (i % 7),
  pulse: i % 10 === 2 ? null : 60 + (i % 9),
  region: i < 60 ? "east" : "west",
}));
const run = (job, rows = people) =>
  drive(analysis(checkJob(job), tableOfRows(rows))(), Random.fromSeed(1));
const model = (label, ...covariates) => ({ method: "parametric", label, covariates });

test("a subgroup that cannot be estimated is a stated gap, and the others are as without it", () => {
  const job = { by: "region", methods: [model("m", "x")] };
  const { result, sections } = run(job);
  expect(result.estimates).toEqual(run(job, people.slice(0, 60)).result.estimates);
  expect(result.diagnostics[1]).toMatchObject({ group: "west", n: null, converged: false });
  expect(result.warnings[0]).toMatch(/^m \(west\): There is no result/);
  expect(sections[0].headline).toMatch(/no result for west/);
});

test("so is a method that the data do not suit", () => {
  const logrank = { method: "logrank", columns: { group: "region" }, where: 'region == "east"' };
  const { result, sections } = run({
    methods: [{ method: "product-limit", model: "recall" }, logrank, "parametric"],
  });
  expect(result.estimates).toEqual(run({ methods: ["parametric"] }).result.estimates);
  expect(sections.map(({ headline }) => headline.startsWith("There is no result."))).toEqual([
    true,
    true,
    false,
  ]);
});

test("a fault in the job or in a cell stops it, and so does a job that is all gaps", () => {
  expect(() => run({ methods: ["npmle", model("m", "y")] })).toThrow(/no column "y"/);
  expect(() => run({ methods: ["npmle", model("m", "bmi")] })).toThrow(/The value is missing/);
  expect(() => run({ methods: ["npmle", { ...model("m"), resolution: "week" }] })).toThrow(
    /resolution/,
  );
  const bad = people.with(65, { ...people[65], right: -1 });
  expect(() => run({ by: "region", methods: ["npmle", "parametric"] }, bad)).toThrow(/row 66/);
  expect(() => run({ by: "x", methods: [model("m", "x")] })).toThrow(/In the group "0"/);
});

test("likelihoods on different rows are not to be compared, even if the rows are as many", () => {
  const job = { missing: "drop", methods: [model("a", "bmi"), model("b", "pulse")] };
  const [, where] = /a \(n = 63\) and b \(n = 63\).*AICs.*set where: (.*)\.$/.exec(
    run(job).result.warnings[0],
  );
  const { diagnostics, warnings } = run({ ...job, where }).result;
  expect(diagnostics.map(({ n }) => n)).toEqual([56, 56]);
  expect(warnings.join()).not.toMatch(/compared/);
});
