import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { checkJob } from "../../../core/jobs/check-job.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { drive } from "../../../core/rounds/drive.ts";
import { gradesOf } from "../../../core/simulation/measures/grades.ts";
import { simulation } from "../../../core/simulation/simulation.ts";
import { expectClose } from "../../support/results.ts";

test("the bands are those that Loh et al. (2017) print for 1500 replicates", () => {
  const graded = (total) =>
    gradesOf({ left: total / 2, right: total / 2, alpha: 0.05, replicates: 1500 });
  expect([0.0354, 0.0356, 0.0644, 0.0646].map(graded)).toEqual([
    ["conservative"],
    [],
    [],
    ["anticonservative"],
  ]);
  expect(gradesOf({ left: 0.02, right: 0.03, alpha: 0.05, replicates: 1500 })).toEqual([]);
});

test("their Table 4 gives the counts of their Table 3", () => {
  const cells = readFileSync("studies/loh-doubly-interval/published.csv", "utf8")
    .split("\n")
    .map((line) => line.split(","))
    .map(([table, scenario, n, , quantity, value]) => ({
      table,
      scenario,
      n,
      quantity,
      value: Number(value),
    }));
  const counts = cells.filter(({ table }) => table === "3");
  const found = counts.map(({ scenario, quantity }) => {
    const side = (name) =>
      cells.filter(
        (cell) => cell.scenario === scenario && cell.quantity.startsWith(`${name}_error`),
      );
    const alpha = Number(scenario.split("alpha=")[1]);
    return side("left")
      .flatMap(({ value }, k) =>
        gradesOf({ left: value, right: side("right")[k].value, alpha, replicates: 1500 }),
      )
      .filter((grade) => quantity === `count_${grade}`).length;
  });
  expect(counts).toHaveLength(12);
  expect(found).toEqual(counts.map(({ value }) => value));
});

test("a study's error rates are those that the design counts itself", () => {
  const methods = [{ method: "doubly-interval", model: "midpoint", level: 0.5 }];
  const job = checkJob({
    design: "successive-events",
    parameters: { n: 50 },
    replicates: 30,
    methods,
  });
  const { checks, result } = drive(simulation(job)(), Random.fromSeed(1));
  const { errors } = checks.find(({ row }) => row.term === "log_odds_slope");
  const counted = (side) =>
    result.performance.find(({ measure }) => measure === `${side}_error_log_odds_slope`).value;
  expectClose(
    [errors.left, errors.right, errors.alpha],
    [counted("left"), counted("right"), 0.5],
    1e-12,
  );
});
