// The generalised gamma law as Prentice (1974) writes it: with w = (log T - mu) / sigma and
// a = 1 / Q^2, a exp(Q w) is gamma with shape a. It is Weibull at Q = 1, and lognormal at Q = 0.
import { Jet } from "../../numeric/jet.ts";
import { log } from "../../numeric/math.ts";
import { logGamma, logIncompleteGamma } from "../../numeric/probability/incomplete-gamma.ts";
import { Law } from "../law.ts";
import { LogTerm, normal } from "../links.ts";
import { type Family, shifted } from "./family.ts";

export const generalisedGamma: Family = {
  label: "generalised gamma",
  flexible: true,
  start: (level, shape) => [-level / shape, -log(shape), 1],
  law: ([mu, logSigma, skew]) => new GammaLaw(mu, logSigma, skew),
  under: { aft: shifted },
  reported: ([mu, logSigma, skew], logUnit) => [
    { term: "mu", jet: mu.scaled(1, logUnit) },
    { term: "sigma", jet: logSigma, positive: true },
    { term: "Q", jet: skew },
  ],
};

export class GammaLaw extends Law {
  private readonly steepness: Jet;
  /** w at y = 0. */
  private readonly origin: Jet;
  private readonly shape: Jet;
  private readonly logShape: Jet;

  /** `skew` is Q. */
  constructor(
    private readonly mu: Jet,
    private readonly logSigma: Jet,
    private readonly skew: Jet,
  ) {
    super();
    const q = skew.value;
    this.steepness = logSigma.scaled(-1).exp();
    this.origin = mu.times(this.steepness).scaled(-1);
    this.logShape = skew.through({ value: -log(q * q), slope: -2 / q, curvature: 2 / (q * q) });
    this.shape = this.logShape.exp();
  }

  logChance(from: number, to: number): Jet {
    // The difference of the two smaller tails keeps its digits.
    const upper = from + to > 2 * this.mu.value;
    const larger = this.logTail(upper ? from : to, upper);
    if (to - from === Infinity) return larger;
    return larger.plus(
      this.logTail(upper ? to : from, upper)
        .plus(larger, -1)
        .logComplement(),
    );
  }

  logDensity(y: number): Jet {
    const { skew, shape, logShape } = this;
    const w = this.standardised(y);
    const tilt = w.times(skew);
    if (isNearNormal(skew, tilt)) {
      const deviate = normalDeviate(w, tilt);
      const logNormal = deviate.through(normal.density(deviate.value, term));
      return logNormal.plus(skew.times(skew).polynomial(STIRLING), -1).plus(this.logSigma, -1);
    }
    // |Q| x^a exp(-x) / (Gamma(a) sigma)
    const logX = tilt.plus(logShape);
    const divisor = shape.through(logGamma(shape.value)).plus(logShape, 0.5).plus(this.logSigma);
    return shape.times(logX).plus(logX.exp(), -1).plus(divisor, -1);
  }

  private logTail(y: number, upper: boolean): Jet {
    const { skew } = this;
    const w = this.standardised(y);
    const tilt = w.times(skew);
    if (isNearNormal(skew, tilt)) return logTailNearNormal(normalDeviate(w, tilt), skew, upper);
    return logIncompleteGamma(this.shape, tilt.plus(this.logShape), upper === skew.value > 0);
  }

  /** w */
  private standardised(y: number): Jet {
    return this.origin.plus(this.steepness, y);
  }
}

// As Q nears 0 the shape grows without bound, and Temme's (1979) uniform expansion takes over:
//   S = 1 - Phi(z) + phi(z) Q (c0(Q z) + Q^2 c1(Q z) + Q^4 c2(Q z) + …),
// where z^2 / 2 = (exp(Q w) - 1 - Q w) / Q^2. These are the Taylor series of c0, c1 and c2.
const TEMME = [
  [
    -1 / 3,
    1 / 12,
    -2 / 135,
    1 / 864,
    1 / 2835,
    -139 / 777600,
    1 / 25515,
    -571 / 261273600,
    -281 / 151559100,
  ],
  [-1 / 540, -1 / 288, 1 / 378, -77 / 77760, 1 / 4860],
  [25 / 6048, -139 / 51840, 1 / 1296],
];
/** What log Gamma(a) has beyond Stirling's formula, in powers of 1 / a. */
const STIRLING = [0, 1 / 12, 0, -1 / 360, 0, 1 / 1260];
/** (z / w)^2 in powers of Q w. */
const DEVIATE = [1];
for (let k = 1; k < 15; k++) DEVIATE.push(DEVIATE[k - 1] / (k + 2));

const term = new LogTerm();

function isNearNormal(skew: Jet, tilt: Jet): boolean {
  return Math.abs(skew.value) < 0.1 && Math.abs(tilt.value) < 0.5;
}

function normalDeviate(w: Jet, tilt: Jet): Jet {
  return w.times(tilt.polynomial(DEVIATE).log().scaled(0.5).exp());
}

function logTailNearNormal(z: Jet, skew: Jet, upper: boolean): Jet {
  const logTail = z.through(upper ? normal.above(z.value, term) : normal.below(z.value, term));
  const [tilt, squared] = [z.times(skew), skew.times(skew)];
  const series = TEMME.reduceRight(
    (later, own) => tilt.polynomial(own).plus(squared.times(later)),
    new Jet(),
  );
  const densityOverTail = z.through(normal.density(z.value, term)).plus(logTail, -1).exp();
  return logTail.plus(
    densityOverTail
      .times(skew)
      .times(series)
      .scaled(upper ? 1 : -1, 1)
      .log(),
  );
}
