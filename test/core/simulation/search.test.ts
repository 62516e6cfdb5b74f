import { expect, test } from "vitest";
import {
  normalCdf,
  normalDensity,
  normalQuantile,
} from "../../../core/numeric/probability/distributions.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { AXES, findCrossing } from "../../../core/simulation/search.ts";

/** A search on binomial draws from a known power curve, 2000 at full effort. */
function search(power, settings, random) {
  const counts = new Map();
  function* read(points, effort) {
    for (const x of points) {
      const [hits, trials] = counts.get(x) ?? [0, 0];
      const more = Math.max(0, 2000 * effort - trials);
      counts.set(x, [hits + random.binomial(more, power(x)), trials + more]);
    }
    return [...counts]
      .sort(([a], [b]) => a - b)
      .map(([x, [hits, trials]]) => {
        const share = Math.min(Math.max(hits, 0.5), trials - 0.5) / trials;
        const probit = normalQuantile(share);
        const error = Math.sqrt((share * (1 - share)) / trials) / normalDensity(probit);
        return { x, gap: probit - normalQuantile(0.8), error };
      });
  }
  return findCrossing({ reach: 0.25, read, ...settings }).next().value.crossing;
}

const Z = 1.959964 + 0.841621;
const power = (shift) => normalCdf(shift - 1.959964);

test.each([
  [
    "n",
    (n) => power(0.2 * Math.sqrt(n)),
    { between: [20, 2000], whole: true, axis: AXES.root },
    (Z / 0.2) ** 2,
  ],
  [
    "n near an end",
    (n) => power(0.2 * Math.sqrt(n)),
    { between: [20, 215], whole: true, axis: AXES.root },
    (Z / 0.2) ** 2,
  ],
  [
    "a ratio",
    (r) => power(-5 * Math.log(r)),
    { between: [0.1, 0.99], whole: false, axis: AXES.log },
    Math.exp(-Z / 5),
  ],
  [
    "a steep, curved effect",
    (x) => power(10 * x * x),
    { between: [0, 100], whole: false, axis: AXES.plain },
    Math.sqrt(Z / 10),
  ],
])("the interval for %s covers the closed form at its level", (_, curve, settings, truth) => {
  const found = Array.from({ length: 400 }, (_, seed) =>
    search(curve, settings, Random.fromSeed(seed)),
  );
  expect(found).not.toContain(undefined);
  const covered =
    found.filter(({ x, error }) => Math.abs(x - truth) <= 1.96 * error).length / found.length;
  expect(Math.abs(covered - 0.95)).toBeLessThan(0.033);
});
