// Distributions of event times. Draw from one with `law.quantile(random.uniform())`.
import { clamp, exp, expm1, log, log1p, pow, square } from "../numeric/math.ts";
import { findRoot } from "../numeric/optimise/roots.ts";
import { normalCdf, normalDensity, normalQuantile } from "../numeric/probability/distributions.ts";

export interface Law {
  cdf(time: number): number;
  density(time: number): number;
  quantile(probability: number): number;
}

export function uniformLaw(start: number, end: number): Law {
  return {
    cdf: (time) => clamp((time - start) / (end - start), 0, 1),
    density: (time) => (time >= start && time <= end ? 1 / (end - start) : 0),
    quantile: (probability) => start + probability * (end - start),
  };
}

export function exponentialLaw(rate: number): Law {
  return {
    cdf: (time) => (time > 0 ? -expm1(-rate * time) : 0),
    density: (time) => (time >= 0 ? rate * exp(-rate * time) : 0),
    quantile: (probability) => -log1p(-probability) / rate,
  };
}

export function weibullLaw(shape: number, scale: number): Law {
  return {
    cdf: (time) => (time > 0 ? -expm1(-pow(time / scale, shape)) : 0),
    density: (time) =>
      time >= 0
        ? (shape / scale) * pow(time / scale, shape - 1) * exp(-pow(time / scale, shape))
        : 0,
    quantile: (probability) => scale * pow(-log1p(-probability), 1 / shape),
  };
}

export function logNormalLaw(meanLog: number, sdLog: number): Law {
  return {
    cdf: (time) => (time > 0 ? normalCdf((log(time) - meanLog) / sdLog) : 0),
    density: (time) =>
      time > 0 ? normalDensity((log(time) - meanLog) / sdLog) / (sdLog * time) : 0,
    quantile: (probability) => exp(meanLog + sdLog * normalQuantile(probability)),
  };
}

export function logLogisticLaw(shape: number, scale: number): Law {
  return {
    cdf: (time) => (time > 0 ? 1 / (1 + pow(time / scale, -shape)) : 0),
    density: (time) =>
      time >= 0
        ? ((shape / scale) * pow(time / scale, shape - 1)) / square(1 + pow(time / scale, shape))
        : 0,
    quantile: (probability) => scale * pow(probability / (1 - probability), 1 / shape),
  };
}

/** The law of an event time, given that it is at most `end`. */
export function truncatedLaw(law: Law, end: number): Law {
  const kept = law.cdf(end);
  return {
    cdf: (time) => Math.min(1, law.cdf(time) / kept),
    density: (time) => (time <= end ? law.density(time) / kept : 0),
    quantile: (probability) => law.quantile(probability * kept),
  };
}

/** The law of a subject drawn from groups of these sizes. */
export function mixedLaw(laws: Law[], sizes: number[]): Law {
  const total = sizes.reduce((a, b) => a + b);
  const mix = (value: (law: Law) => number): number =>
    laws.reduce((sum, law, i) => sum + sizes[i] * value(law), 0) / total;
  const cdf = (time: number): number => mix((law) => law.cdf(time));
  const quantile = (probability: number): number => {
    const ends = laws.map((law) => law.quantile(probability));
    return (
      findRoot((time) => cdf(time) - probability, Math.min(...ends), Math.max(...ends)) ?? ends[0]
    );
  };
  return { cdf, density: (time) => mix((law) => law.density(time)), quantile };
}
