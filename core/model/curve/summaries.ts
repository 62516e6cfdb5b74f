// Shares and means of the NPMLE, with their errors. Each is the sum of p_k v_k over its masses p,
// where v_k is what a mass spread evenly over its interval counts for. In the survival S_k after
// each step, given no event at `given`,
//
//   sum of p_k v_k = v_1 + sum of S_k (v_(k+1) - v_k),     S_k = exp{H(given) - H_k}.
import type { Input } from "../../data/input.ts";
import type { SurveyDesign } from "../../data/shapes/survey.ts";
import { unitDeviations } from "../../inference/survey.ts";
import { type StepCdf, isUndetermined } from "../../npmle/step-cdf.ts";
import { clamp, square } from "../../numeric/math.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { dot, sum } from "../../numeric/vectors.ts";
import { formatValue } from "../../text.ts";
import type { Steps } from "../semiparametric/nodes.ts";
import { curveGiven } from "./fit.ts";
import { CurveInformation } from "./information.ts";
import type { CurveSample } from "./sample.ts";

/** A step at which this many intervals end lies on a shared visit. */
const SHARED = 3;

/** What an event in (from, to] counts for. */
export type Value = (from: number, to: number) => number;

export function freeAt(time: number): Value {
  return (from, to) => {
    if (to <= time || to === Infinity || from === -Infinity) return Number(to > time);
    return from >= time ? 1 : (to - time) / (to - from);
  };
}

/** The time free of the event from `start` up to the horizon, which may be infinite. */
export function timeFree(horizon: number, start = 0): Value {
  return (from, to) => {
    if (to <= horizon) return (from + to) / 2 - start;
    const lost = square(clamp(horizon - from, 0, Infinity)) / (2 * (to - from));
    return horizon - start - (lost || 0);
  };
}

export interface Summary {
  estimate: number;
  /** If the weights count independent subjects. */
  variance: number;
  /** How far the estimate moves for each unit of a row's weight. */
  influence(): Float64Array;
}

export function meanOf({ from, to, mass }: StepCdf, value: Value): number {
  return sum(mass.map((own, k) => own * value(from[k], to[k])));
}

export function summariser(
  sample: CurveSample,
  steps: Steps,
  given = -Infinity,
): (value: Value) => Summary {
  const information = new CurveInformation(sample, steps);
  const curve = curveGiven(steps, given);
  const passed = countAtMost(steps.to, given);
  const { from, to, cdf } = curve;
  return (value) => {
    const gradient = new Float64Array(information.size);
    for (let k = 0; k < cdf.length - 1; k++) {
      const part = (1 - cdf[k]) * (value(from[k + 1], to[k + 1]) - value(from[k], to[k]));
      gradient[information.place[passed + k]] -= part;
      gradient[information.place[passed - 1] ?? 0] += part;
    }
    const change = information.solve(gradient);
    return {
      estimate: meanOf(curve, value),
      variance: dot(gradient, change),
      influence: () => information.scores(change),
    };
  };
}

/**
 * Where visits are spread out the data choose where the curve steps, so it fits them better than the
 * truth does and its information is too large. An isotonic fit spends about 1.5 degrees of freedom a
 * step (Meyer and Woodroofe 2000); a variance is raised by Akaike's (n + df) / (n - df).
 */
export function overfitFactor({ right, left, weight }: CurveSample, { to }: Steps): number {
  const ending = new Map(to.map((time) => [time, 0]));
  right.forEach((time, row) => {
    if (ending.has(time))
      ending.set(time, ending.get(time)! + (left[row] === time ? Infinity : weight[row]));
  });
  const chosen = [...ending].filter(([time, count]) => time < Infinity && count < SHARED).length;
  const spent = Math.min((1.5 * chosen) / sum(weight), 0.5);
  return (1 + spent) / (1 - spent);
}

/** The variance of a total with these terms, one for each row of a survey. */
export function designVariance(survey: SurveyDesign, influence: Float64Array): number {
  const terms = Array.from(influence, (own) => Float64Array.of(own));
  return sum(unitDeviations(survey, terms).map(([deviation]) => square(deviation)));
}

export function varianceOf({ variance, influence }: Summary, { survey }: CurveSample): number {
  return survey ? designVariance(survey, influence()) : variance;
}

interface Span {
  given?: number;
  rmst?: number;
}

export function checkSpan(input: Input, { origin }: CurveSample, span: Span, means: boolean): void {
  if (span.rmst! <= span.given!)
    input.refuse("The horizon `rmst` must lie after `given`.", "Raise it.");
  if (means && origin < 0 && span.given === undefined)
    input.refuse(
      "Some times are negative, so the time free of the event has no start.",
      "Set `given`, or measure time from an earlier origin.",
    );
}

/** `steps` is the whole fit, and `horizon` the latest time that is asked about. */
export function spanWarnings(steps: Steps, given?: number, horizon = -Infinity): string[] {
  const { from, to } = curveGiven(steps, given);
  const last = formatValue(from.at(-1)!);
  return [
    given !== undefined &&
      isUndetermined(steps, given) &&
      `The data do not say how much of the support interval around \`given\` comes before it; all of it is counted after.`,
    to.at(-1) === Infinity &&
      horizon > from.at(-1)! &&
      `Nobody is followed beyond ${last}; up to ${formatValue(horizon)} the curve is taken to stay level from there.`,
  ].filter((warning) => typeof warning === "string");
}
