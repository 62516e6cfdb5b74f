// The triggering model's fit, which maximises the sum of w log(P(the respondent's rectangle) /
// P(being selected)) (Pantoja Galicia 2007, section 4.8.3). The sandwich is our own choice of
// variance.
import { sandwich } from "../../../inference/sandwich.ts";
import { unitDeviations } from "../../../inference/survey.ts";
import { Jet } from "../../../numeric/jet.ts";
import { invertSymmetric } from "../../../numeric/linear/dense.ts";
import { log } from "../../../numeric/math.ts";
import { type Maximum, maximise } from "../../../numeric/optimise/newton.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";
import type { Survey } from "../survey.ts";
import { type Interval, rectangleChance } from "./likelihood.ts";

export interface Sample {
  /** Each respondent's two intervals, in multiples of `unit`. */
  rectangles: Interval[][];
  /** The end of the window, or else the largest time. */
  unit: number;
  survey: Survey;
}

interface Model {
  kappa?: number;
  selection: "window" | "none" | "interval";
}

const WINDOW: Interval = [0, 1];
/** Of a matrix of the three parameters. */
const DIAGONAL = [0, 4, 8];

/** Each respondent's log-likelihood, given the way in which respondents were selected. */
function contributions(
  { rectangles, unit }: Sample,
  { kappa = Infinity, selection }: Model,
  parameters: Float64Array,
): (row: number) => Jet {
  const chance = rectangleChance(parameters, kappa / unit);
  const inWindow = chance(WINDOW, WINDOW).log();
  const divisors = {
    window: () => inWindow,
    none: () => new Jet(),
    interval: (second: Interval) => chance(WINDOW, second).log(),
  };
  return (row) => {
    const [first, second] = rectangles[row];
    return chance(first, second).log().plus(divisors[selection](second), -1);
  };
}

export function fitWith(
  sample: Sample,
  model: Model,
  weight: Float64Array,
  start: ArrayLike<number>,
): Maximum {
  const fit = maximise(
    (parameters) => {
      const own = contributions(sample, model, parameters);
      let total = new Jet();
      for (let row = 0; row < weight.length; row++)
        if (weight[row] > 0) total = total.plus(own(row), weight[row]);
      return {
        value: total.value,
        gradient: tabulate(3, (j) => total.slope(j)),
        information: tabulate(9, (k) => -total.curvature(k % 3, Math.floor(k / 3))),
      };
    },
    start,
    { tolerance: 1e-12 * weight.length },
  );
  // A step that stays long while its gain vanishes is heading for infinity; a flat direction has no
  // estimate at all.
  const inverse = invertSymmetric(fit.information, 3);
  const determined = inverse !== undefined && DIAGONAL.every((k) => inverse[k] < 1e6);
  return {
    ...fit,
    converged: fit.converged && determined && fit.step.every((each) => Math.abs(each) < 0.01),
  };
}

/** Events over time at risk, with each event at its interval's middle. */
export function crudeStart({ rectangles, survey: { weight } }: Sample): number[] {
  const logRate = (axis: number): number => {
    const own = rectangles.map((rectangle) => rectangle[axis]);
    const events = sum(own.map(([, right], i) => (right < Infinity ? weight[i] : 0)));
    return log(
      events /
        sum(
          own.map(([left, right], i) => weight[i] * (right < Infinity ? (left + right) / 2 : left)),
        ),
    );
  };
  return [logRate(0), logRate(1), 0];
}

/** The linearisation variance: clusters' weighted scores vary about their stratum's mean. */
export function sandwichErrors(
  sample: Sample,
  model: Model,
  { parameters, information }: Maximum,
): number[] {
  const own = contributions(sample, model, parameters);
  const rowScores = Array.from(sample.survey.weight, (_, row) => {
    const jet = own(row);
    return tabulate(3, (j) => jet.slope(j));
  });
  const scores = unitDeviations(sample.survey, rowScores);
  const variance = sandwich(invertSymmetric(information, 3)!, scores, 3);
  return DIAGONAL.map((k) => Math.sqrt(variance[k]));
}
