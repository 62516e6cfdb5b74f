// log T = intercept + scale W, where W follows a link G (Lindsey and Ryan 1998). It is fitted as
// F = G(level + shape y), in which the likelihood is concave.
import { Jet } from "../../numeric/jet.ts";
import { IndexLaw } from "../law.ts";
import { type Link, extremeValue, logistic, normal } from "../links.ts";
import { type Family, shifted } from "./family.ts";

const ONE = new Jet(1);

/** Without `scale` among the terms that it reports, the shape is 1. */
function logLinear(label: string, link: Link, terms: string[]): Family {
  return {
    label,
    linear: link,
    start(level, shape) {
      const own = link.quantile(Math.min(extremeValue.cdf(level), 0.99));
      return terms.includes("scale") ? [own, shape] : [own];
    },
    law: ([level, shape = ONE]) =>
      new IndexLaw(
        link,
        (y) => level.plus(shape, y),
        () => shape.log(),
      ),
    under: {
      aft: (parameters, effect) =>
        shifted(parameters, effect.times(parameters[1] ?? ONE).scaled(-1)),
      ph: link === extremeValue ? shifted : undefined,
      po: link === logistic ? shifted : undefined,
    },
    reported: ([level, shape = ONE], logUnit) =>
      [
        { term: "intercept", jet: level.over(shape).scaled(-1, logUnit) },
        { term: "scale", jet: shape.log().scaled(-1), positive: true },
        { term: "shape", jet: shape.log(), positive: true },
        { term: "rate", jet: level.scaled(1, -logUnit), positive: true },
      ].filter(({ term }) => terms.includes(term)),
  };
}

export const exponential = logLinear("exponential", extremeValue, ["intercept", "rate"]);
export const weibull = logLinear("Weibull", extremeValue, ["intercept", "scale", "shape"]);
export const lognormal = logLinear("lognormal", normal, ["intercept", "scale"]);
export const loglogistic = logLinear("log-logistic", logistic, ["intercept", "scale", "shape"]);
