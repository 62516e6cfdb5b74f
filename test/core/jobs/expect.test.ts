import { expect, test } from "vitest";
import { checkJob } from "../../../core/jobs/check-job.ts";
import { fit } from "../../../core/library.ts";

const DATA = { id: [1, 2, 2], eye: ["l", "l", "r"], left: [0, 1, 2], right: [2, 3, 4] };

test.each([
  [{ rows: [4, 9] }, "It has 3 rows, and `expect.rows` is 4 to 9"],
  [{ unique: "id" }, 'row 3, column "id": 2 repeats'],
  [{ levels: { eye: ["l"] } }, 'row 3, column "eye": "r" is not among'],
  [{ levels: { id: [1, 2, 3] } }, "No row has 3"],
  [{ unique: "subject" }, "subject"],
  [{ shrink: 0.1 }, "shrink"],
])("expect: %j stops a fit", (checks, message) => {
  expect(() => fit("npmle", DATA, { interval: "none", expect: checks })).toThrow(message);
});

test("checks that hold change nothing, and see the rows that `where` leaves", () => {
  const options = { interval: "none", where: 'eye == "l"' };
  const checks = { rows: [3, 3], unique: "id", levels: { eye: ["l"], id: [1, 2] } };
  expect(fit("npmle", DATA, { ...options, expect: checks })).toEqual(fit("npmle", DATA, options));
  expect(() => fit("npmle", DATA, { expect: { unique: ["id", "eye"] } })).not.toThrow();
});

test("checks that would be ignored are refused", () => {
  const methods = [{ method: "npmle", expect: { unique: "id" } }];
  expect(() => checkJob({ design: "cohort", methods })).toThrow("expect");
  expect(() => checkJob({ methods, expect: { within: "8 days" } })).toThrow("scheduled");
});
