// Hazard differences that change with time, beta(t) = sum of beta_d B_d(t) (Zhu, Chen and Lawless
// 2022, appendix A.2).
import type { Intervals } from "../../../data/shapes/ends.ts";
import { innermostIntervals } from "../../../npmle/innermost.ts";
import { solveNpmle } from "../../../npmle/solver.ts";
import { quantileRange, stepCdf } from "../../../npmle/step-cdf.ts";
import { clamp, exp, expm1, pow, square } from "../../../numeric/math.ts";
import { formatValue } from "../../../text.ts";

interface BasisFunction {
  /** The `series` of its coefficients. */
  label: string | null;
  value(time: number): number;
  /** From 0. */
  integral(time: number): number;
}

export interface BasisChoice {
  knots: number[];
  growth: number;
}

const one: BasisFunction = { label: "constant", value: () => 1, integral: (time) => time };

/** A restricted cubic spline's term for one knot: 0 before it, and linear after the last. */
function restrictedCubic(knots: number[], j: number): BasisFunction {
  const [before, last] = knots.slice(-2);
  const combined = (time: number, power: number): number => {
    const beyond = (knot: number): number => pow(Math.max(0, time - knot), power);
    const tail =
      (beyond(last) * (before - knots[j]) - beyond(before) * (last - knots[j])) / (last - before);
    return (beyond(knots[j]) + tail) / square(last - knots[0]);
  };
  return {
    label: `spline ${j + 1}`,
    value: (time) => combined(time, 3),
    integral: (time) => combined(time, 4) / 4,
  };
}

export const TIME_EFFECTS = {
  constant: () => [{ ...one, label: null }],
  step: ({ knots }) =>
    [0, ...knots].map((from, k) => {
      const to = knots[k] ?? Infinity;
      return {
        label: `${formatValue(from)} to ${formatValue(to)}`,
        value: (time) => Number((time > from || k === 0) && time <= to),
        integral: (time) => clamp(time, from, to) - from,
      };
    }),
  exponential: ({ growth }) => [
    one,
    {
      label: "exponential",
      value: (time) => exp(growth * time),
      integral: (time) => expm1(growth * time) / growth,
    },
  ],
  spline: ({ knots }) => [
    one,
    { label: "linear", value: (time) => time, integral: (time) => square(time) / 2 },
    ...knots.slice(2).map((_, j) => restrictedCubic(knots, j)),
  ],
} satisfies Record<string, (choice: BasisChoice) => BasisFunction[]>;

/** The functions, each divided by its `scale` so that its integral reaches 1 at the last visit. */
export interface TimeBasis {
  labels: (string | null)[];
  scale: number[];
  values(time: number): number[];
  integrals(time: number): number[];
}

export function timeBasis(
  kind: keyof typeof TIME_EFFECTS,
  choice: BasisChoice,
  last: number,
): TimeBasis {
  const functions: BasisFunction[] = TIME_EFFECTS[kind](choice);
  const scale = functions.map(({ integral }) => integral(last));
  return {
    labels: functions.map(({ label }) => label),
    scale,
    values: (time) => functions.map(({ value }, d) => value(time) / scale[d]),
    integrals: (time) => functions.map(({ integral }, d) => integral(time) / scale[d]),
  };
}

/** Where the pooled NPMLE reaches 5, 20, 35, 50 and 65%, as far as it does. */
export function splineKnots(intervals: Intervals): number[] {
  const cells = innermostIntervals(intervals);
  const curve = stepCdf(cells, solveNpmle(cells, intervals.weight).mass, intervals);
  const knots = [0.05, 0.2, 0.35, 0.5, 0.65].map((share) => quantileRange(curve, share)[1]);
  return [...new Set(knots)].filter(Number.isFinite);
}
