// Every row that a release gave is still given, with the same numbers to the solvers' tolerance.
// A corrected result changes its fixture (scripts/pin-answers.ts) in a commit that says why.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fit } from "../core/library.ts";
import { RELEASED_CASES, answerOf } from "./support/released-cases.ts";

const pinned = JSON.parse(
  readFileSync(new URL("fixtures/answers-1.json", import.meta.url), "utf8"),
);

const agree = (found, wanted) =>
  typeof wanted === "number"
    ? Math.abs(found - wanted) <= 1e-5 * Math.max(Math.abs(wanted), 0.1)
    : found === wanted;

test.each(RELEASED_CASES)("$name answers as released", ({ name, method, rows, options }) => {
  const unmatched = answerOf(fit(method, rows(), options));
  for (const row of pinned[name]) {
    const twin = unmatched.findIndex((each) =>
      Object.keys(row).every((key) => agree(each[key], row[key])),
    );
    const nearest = unmatched.find(
      ({ term, series }) => term === row.term && series === row.series,
    );
    if (twin < 0) expect(nearest).toMatchObject(row);
    unmatched.splice(twin, 1);
  }
});
