// An event time's law as a job writes it, and the ways in which covariates act on it.
import * as z from "zod";
import {
  type Law,
  exponentialLaw,
  logLogisticLaw,
  logNormalLaw,
  weibullLaw,
} from "../../laws/distributions.ts";
import { exp, expm1, log, log1p, pow, square } from "../../numeric/math.ts";
import { countAtMost } from "../../numeric/sort.ts";

const positive = z.number().positive();

export const eventSchema = z
  .strictObject({
    law: z
      .enum(["exponential", "weibull", "lognormal", "loglogistic", "piecewise"])
      .default("exponential"),
    median: positive.optional(),
    shape: positive.optional(),
    sdLog: positive.optional(),
    pieces: z.array(positive).optional(),
    rates: z.array(z.number().min(0)).optional(),
  })
  .superRefine((event, context) => {
    const { law, pieces = [], rates = [] } = event;
    const { keys } = LAWS[law];
    const stray = Object.keys(event).find((key) => key !== "law" && !keys.includes(key));
    if (stray) context.addIssue(`The ${law} law takes ${keys.join(" and ")}, not ${stray}`);
    if (law !== "piecewise") return;
    if (rates.length !== pieces.length + 1 || rates.at(-1) === 0)
      context.addIssue("Give one more of `rates` than cut points in `pieces`, the last above 0");
    if (pieces.some((cut, i) => cut <= pieces[i - 1])) context.addIssue("`pieces` must increase");
  });

interface EventKeys {
  median?: number;
  shape?: number;
  sdLog?: number;
  pieces?: number[];
  rates?: number[];
}

const MEDIAN = 12;

const LAWS: Record<string, { keys: string[]; make(event: EventKeys): Law }> = {
  exponential: {
    keys: ["median"],
    make: ({ median = MEDIAN }) => exponentialLaw(Math.LN2 / median),
  },
  weibull: {
    keys: ["median", "shape"],
    make: ({ median = MEDIAN, shape = 1 }) => weibullLaw(shape, median / pow(Math.LN2, 1 / shape)),
  },
  lognormal: {
    keys: ["median", "sdLog"],
    make: ({ median = MEDIAN, sdLog = 1 }) => logNormalLaw(log(median), sdLog),
  },
  loglogistic: {
    keys: ["median", "shape"],
    make: ({ median = MEDIAN, shape = 1 }) => logLogisticLaw(shape, median),
  },
  piecewise: {
    keys: ["pieces", "rates"],
    make: ({ pieces = [], rates = [] }) => piecewiseLaw(pieces, rates),
  },
};

export function eventLaw(event: z.output<typeof eventSchema>): Law {
  return LAWS[event.law].make(event);
}

/** A hazard that is constant between cut points. */
export function piecewiseLaw(cuts: number[], rates: number[]): Law {
  const starts = [0, ...cuts];
  const accrued = [0];
  cuts.forEach((cut, k) => accrued.push(accrued[k] + rates[k] * (cut - starts[k])));
  const cumulative = (time: number): number => {
    const k = countAtMost(cuts, time);
    return accrued[k] + rates[k] * (time - starts[k]);
  };
  return {
    cdf: (time) => (time > 0 ? -expm1(-cumulative(time)) : 0),
    density: (time) => (time >= 0 ? rates[countAtMost(cuts, time)] * exp(-cumulative(time)) : 0),
    quantile(probability) {
      const hazard = -log1p(-probability);
      const k = countAtMost(accrued, hazard) - 1;
      return starts[k] + (hazard - accrued[k]) / rates[k];
    },
  };
}

/** Beyond this cumulative hazard a distribution function is 1 to the last bit. */
const MOST_HAZARD = 36;

function hazardBy(law: Law, time: number): number {
  return Math.min(MOST_HAZARD, -log1p(-law.cdf(time)));
}

/** The law whose hazard is the baseline's times a ratio that changes at cut points. */
export function steppedLaw(base: Law, cuts: number[], ratios: number[]): Law {
  const starts = [0, ...cuts.map((cut) => hazardBy(base, cut))];
  // On the clock of the baseline's cumulative hazard, the hazard is piecewise constant.
  const clocked = piecewiseLaw(starts.slice(1), ratios);
  return {
    cdf: (time) => clocked.cdf(hazardBy(base, time)),
    density(time) {
      const hazard = hazardBy(base, time);
      return clocked.density(hazard) * base.density(time) * exp(hazard);
    },
    quantile: (probability) => base.quantile(-expm1(-clocked.quantile(probability))),
  };
}

export type Curve = Pick<Law, "cdf" | "density">;

/** The mean over a gamma frailty with mean 1: S = (1 + variance H)^(-1 / variance). */
export function overGammaFrailty(law: Curve, variance: number): Curve {
  const spread = (time: number): number => 1 - variance * log1p(-law.cdf(time));
  return {
    cdf: (time) => 1 - pow(spread(time), -1 / variance),
    density: (time) =>
      law.cdf(time) < 1
        ? (law.density(time) / (1 - law.cdf(time))) * pow(spread(time), -1 / variance - 1)
        : 0,
  };
}

/** The chance of ever having the event, where the odds are `exp(incidence)` times the control's. */
export function susceptibleShare(cured: number, incidence: number): number {
  return 1 / (1 + (cured / (1 - cured)) * exp(-incidence));
}

/**
 * The law of a subject whose hazard, odds of the event or event time is `ratio` times the
 * baseline's.
 */
export const EFFECT_MODELS = {
  ph: (base: Law, ratio: number): Law => ({
    cdf: (time) => -expm1(ratio * log1p(-base.cdf(time))),
    density: (time) => ratio * base.density(time) * pow(1 - base.cdf(time), ratio - 1),
    quantile: (probability) => base.quantile(-expm1(log1p(-probability) / ratio)),
  }),
  po: (base: Law, ratio: number): Law => ({
    cdf: (time) => (ratio * base.cdf(time)) / (1 + (ratio - 1) * base.cdf(time)),
    density: (time) => (ratio * base.density(time)) / square(1 + (ratio - 1) * base.cdf(time)),
    quantile: (probability) => base.quantile(probability / (ratio + (1 - ratio) * probability)),
  }),
  aft: (base: Law, ratio: number): Law => ({
    cdf: (time) => base.cdf(time / ratio),
    density: (time) => base.density(time / ratio) / ratio,
    quantile: (probability) => ratio * base.quantile(probability),
  }),
};
