// The gamma law is the generalised gamma with Q = sigma = 1 / sqrt(shape); mu is its log mean.
import { log } from "../../numeric/math.ts";
import { type Family, shifted } from "./family.ts";
import { GammaLaw } from "./generalised-gamma.ts";

export const gamma: Family = {
  label: "gamma",
  start: (level, shape) => [-level / shape, -log(shape)],
  law: ([mu, logSigma]) => new GammaLaw(mu, logSigma, logSigma.exp()),
  under: { aft: shifted },
  reported: ([mu, logSigma], logUnit) => [
    { term: "shape", jet: logSigma.scaled(-2), positive: true },
    { term: "rate", jet: logSigma.scaled(-2, -logUnit).plus(mu, -1), positive: true },
  ],
};
