// Checks and summaries of an exactly observed sample.
import type { Input } from "../../data/input.ts";
import type { PlainSample } from "../../data/shapes/plain-sample.ts";
import type { StepFunction } from "../../numeric/isotonic/minorant.ts";
import { clamp } from "../../numeric/math.ts";
import type { Support } from "../../numeric/smoothing/kernel.ts";

export function requireStartAtZero(input: Input, support?: Support): void {
  if (support && support[0] !== 0)
    input.fail(
      `The support must start at 0, not at ${support[0]}.`,
      "Subtract the start from the values.",
    );
}

/** The empirical distribution function at each distinct value. */
export function empiricalCdf({ weight, n }: PlainSample): Float64Array {
  const shares = new Float64Array(weight.length);
  for (let i = 0, total = 0; i < weight.length; i++) shares[i] = (total += weight[i]) / n;
  return shares;
}

/** The density of the sample in equal bins. */
export function histogram(
  sample: PlainSample,
  start: number,
  end: number,
  bins: number,
): StepFunction {
  const width = (end - start) / bins;
  const levels = new Array<number>(bins).fill(0);
  for (let i = 0; i < sample.x.length; i++) {
    const bin = clamp(Math.ceil((sample.x[i] - start) / width) - 1, 0, bins - 1);
    levels[bin] += sample.weight[i] / (sample.n * width);
  }
  return { edges: [start, ...levels.map((_, k) => start + (k + 1) * width)], levels };
}
