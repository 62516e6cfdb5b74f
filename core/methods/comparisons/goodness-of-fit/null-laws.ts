// The laws that goodness-of-fit tests, with their parameters given, or estimated by the moments of
// the NPMLE (Ren 2003, section 4) or by maximum likelihood (remark 2).
import type { Intervals } from "../../../data/shapes/ends.ts";
import {
  exponentialLaw,
  logLogisticLaw,
  logNormalLaw,
  uniformLaw,
  weibullLaw,
} from "../../../laws/distributions.ts";
import type { Family } from "../../../laws/families/family.ts";
import { gompertz } from "../../../laws/families/gompertz.ts";
import { exponential, loglogistic, lognormal, weibull } from "../../../laws/families/log-linear.ts";
import { ParametricLikelihood } from "../../../model/parametric/fit.ts";
import { exp, expm1, square } from "../../../numeric/math.ts";
import { normalCdf } from "../../../numeric/probability/distributions.ts";
import { dot, finiteRange } from "../../../numeric/vectors.ts";
import type { Atoms } from "./leveraged-bootstrap.ts";

export type Cdf = (time: number) => number;

export interface NullFamily {
  parameters: string[];
  /** Undefined if the parameters are not possible. */
  cdf(parameters: number[]): Cdf | undefined;
  /** It allows negative times. */
  signed?: boolean;
  /** A change of each parameter that matters; by default its own size. */
  units?(parameters: number[]): number[];
  moments?(atoms: Atoms): number[];
  /** Undefined if the likelihood has no maximum. */
  likelihood?(sample: Intervals): number[] | undefined;
}

/**
 * Fits one of the families of `parametric`, whose index is level + shape * (log time - logUnit).
 */
function maximumLikelihood(
  family: Family,
  parameters: (logMiddle: number, shape: number, level: number, logUnit: number) => number[],
): (sample: Intervals) => number[] | undefined {
  return ({ left, right, weight }) => {
    const likelihood = new ParametricLikelihood(
      { left, right, weight, covariates: { columns: [] } },
      family,
    );
    const { converged, point } = likelihood.fit();
    const [level, shape = 1] = point.parameters;
    const { logUnit } = likelihood.clock;
    return converged ? parameters(logUnit - level / shape, shape, level, logUnit) : undefined;
  };
}

const lognormalLikelihood = maximumLikelihood(lognormal, (middle, shape) => [middle, 1 / shape]);

export const NULL_FAMILIES = {
  exponential: {
    parameters: ["rate"],
    cdf: ([rate]) => (rate > 0 && rate < Infinity ? exponentialLaw(rate).cdf : undefined),
    moments: ({ time, mass }) => [1 / dot(time, mass)],
    likelihood: maximumLikelihood(exponential, (middle) => [exp(-middle)]),
  },
  normal: {
    parameters: ["mean", "sd"],
    cdf: ([mean, sd]) => (sd > 0 ? (time) => normalCdf((time - mean) / sd) : undefined),
    signed: true,
    units: ([, sd]) => [sd, sd],
    moments({ time, mass }) {
      const mean = dot(time, mass);
      const squares = time.map((each) => square(each - mean));
      return [mean, time[0] === time.at(-1) ? 0 : Math.sqrt(dot(squares, mass))];
    },
    /** A normal time is the log of a lognormal one. */
    likelihood(sample) {
      const [least, largest] = finiteRange(sample.left, sample.right);
      const range = largest - least || 1;
      const [left, right] = [sample.left, sample.right].map((ends) =>
        ends.map((end) => exp((end - least) / range)),
      );
      const found = lognormalLikelihood({ ...sample, left, right });
      return found && [least + range * found[0], range * found[1]];
    },
  },
  weibull: {
    parameters: ["shape", "scale"],
    cdf: ([shape, scale]) => (shape > 0 && scale > 0 ? weibullLaw(shape, scale).cdf : undefined),
    likelihood: maximumLikelihood(weibull, (middle, shape) => [shape, exp(middle)]),
  },
  lognormal: {
    parameters: ["meanLog", "sdLog"],
    cdf: ([meanLog, sdLog]) => (sdLog > 0 ? logNormalLaw(meanLog, sdLog).cdf : undefined),
    units: ([, sdLog]) => [sdLog, sdLog],
    likelihood: lognormalLikelihood,
  },
  loglogistic: {
    parameters: ["shape", "scale"],
    cdf: ([shape, scale]) =>
      shape > 0 && scale > 0 ? logLogisticLaw(shape, scale).cdf : undefined,
    likelihood: maximumLikelihood(loglogistic, (middle, shape) => [shape, exp(middle)]),
  },
  gompertz: {
    parameters: ["rate", "shape"],
    cdf([rate, shape]) {
      const exposure = (time: number): number => (shape === 0 ? time : expm1(shape * time) / shape);
      return rate > 0 ? (time) => (time > 0 ? -expm1(-rate * exposure(time)) : 0) : undefined;
    },
    units: ([rate, shape]) => [rate, rate + Math.abs(shape)],
    likelihood: maximumLikelihood(gompertz, (_, shape, level, logUnit) => [
      exp(level - logUnit),
      shape * exp(-logUnit),
    ]),
  },
  uniform: {
    parameters: ["start", "end"],
    cdf: ([start, end]) => (start < end ? uniformLaw(start, end).cdf : undefined),
    signed: true,
  },
} satisfies Record<string, NullFamily>;
