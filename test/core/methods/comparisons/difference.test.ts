import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { expectClose, rowsOf } from "../../../support/results.ts";
import { csv, describeShared, sharedPath } from "../../../support/shared.ts";

describeShared("on exact times", () => {
  test("the restricted means are survRM2's, and the shares survfit's", () => {
    const read = (file) => readFileSync(sharedPath(`reference/models/trial/${file}`), "utf8");
    const { rmst, landmark } = JSON.parse(read("expected.json")).fits;
    const result = fit("difference", csv(read("input.csv")), {
      censoring: "right",
      at: landmark.time,
      rmst: rmst.tau,
    });
    for (const [term, wanted] of Object.entries({ rmst, survival: landmark })) {
      const rows = [...rowsOf(result, term), ...rowsOf(result, `${term}_difference`)];
      expectClose(
        [...rows.flatMap(({ estimate, se }) => [estimate, se]), rows[2].p],
        [
          ...["control", "treated", "difference"].flatMap((k) => Object.values(wanted[k])),
          wanted.p,
        ],
        1e-7,
      );
      expect(rows[2].series).toBe("treated vs control");
    }
  });
});

const oneVisit = [
  { time: 2, positive: 30, total: 100, group: "a" },
  { time: 2, positive: 16, total: 80, group: "b" },
];
const se = Math.sqrt(0.21 / 100 + 0.16 / 80);

test("one visit gives the difference of two binomial shares, and a test at a margin", () => {
  const [row] = fit("difference", oneVisit, { at: 2, margin: -0.05 }).estimates;
  expectClose([row.estimate, row.se, row.statistic], [0.1, se, 0.15 / se], 1e-9);
  expectClose(row.p, 0.009575, 1e-5);
  expect(() => fit("difference", oneVisit, { at: 2, rmst: 2, margin: -0.1 })).toThrow(/either/);
});

test("an imperfect test divides the difference by Youden's index", () => {
  const options = { at: 2, sensitivity: 0.9, specificity: 0.9 };
  const [row] = fit("difference", oneVisit, options).estimates;
  expectClose([row.estimate, row.se], [0.1 / 0.8, se / 0.8], 1e-9);
});
