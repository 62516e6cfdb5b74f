import { expect, test } from "vitest";
import { scheduledVisits } from "../../../core/designs/papers/curves/scheduled-visits.ts";
import { fit } from "../../../core/library.ts";
import { columnOf, expectClose } from "../../support/results.ts";
import { generated } from "../../support/samples.ts";

test("scheduled visits: a large sample gives back the law and the hazard ratio", () => {
  const rows = generated("scheduled-visits", {
    n: 8000,
    effect: 0.8,
    shape: 1.5,
    survival: 0.3,
    anchor: 24,
    dropout: 0.1,
  });
  const options = {
    model: "ph",
    covariates: ["x"],
    profiles: [{ x: 1 }],
    at: 24,
    curve: "survival",
  };
  const result = fit("parametric", rows, options);
  expectClose(
    ["x", "shape"].flatMap((term) => columnOf(result, term)),
    [0.8, 1.5],
    0.08,
  );
  expectClose(columnOf(result, "survival"), [0.3], 0.02);
  expect(rows.every(({ left, right }) => Number.isInteger(left) && left < right)).toBe(true);
});

test("scheduled visits: a curve that never rises is off by the mean cumulative hazard", () => {
  const never = [{ term: "mass", group: null, from: 48, to: Infinity, estimate: 1 }];
  const measures = scheduledVisits.measures(scheduledVisits.parameters.parse({}), never, {
    method: "npmle",
  });
  expectClose(measures.trimmed_hazard_error, -Math.log(0.05) / 2, 1e-9);
});

test.each([
  [1, 1, 1 - Math.exp(-1)],
  [2, 5, 0.5],
])(
  "uniform visits, %s a subject: the NPMLE of a large sample is near the truth",
  (visits, at, truth) => {
    const result = fit("npmle", generated("uniform-visits", { n: 8000, visits }), {
      at,
      interval: "none",
    });
    expectClose(columnOf(result, "cdf"), [truth], 0.06);
  },
);
