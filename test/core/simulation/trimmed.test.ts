import { expect, test } from "vitest";
import { Random } from "../../../core/numeric/probability/random.ts";
import { measuresOf, note } from "../../../core/simulation/measures/measures.ts";
import { expectClose } from "../../support/results.ts";

test("a trimmed mean and its error are those of the sorted values", () => {
  const random = Random.fromSeed(1);
  const values = Array.from({ length: 1000 }, (_, i) =>
    i === 0 ? 0 : Math.exp(random.normal()),
  ).sort((a, b) => a - b);
  const observed = {};
  for (const value of values) note(observed, "trimmed_error", value);
  const mean = (numbers) => numbers.reduce((a, b) => a + b) / numbers.length;
  const winsorized = values.map((value) => Math.min(Math.max(value, values[100]), values[899]));
  const centre = mean(winsorized);
  const mcse = Math.sqrt(mean(winsorized.map((value) => (value - centre) ** 2)) / 999) / 0.8;

  const measures = measuresOf(observed);
  expect(measures).toMatchObject([{ measure: "trimmed_error", replicates: 1000 }]);
  expectClose([measures[0].value, measures[0].mcse], [mean(values.slice(100, 900)), mcse], 2e-4);
});
