// A frailty exp(b) multiplies the hazard. It is gamma with mean 1, or b is normal with mean 0; the
// one parameter is the log of that law's variance. Means over b are taken by the trapezoid rule,
// whose error falls exponentially with the step for smooth functions such as these.
import { Jet } from "../numeric/jet.ts";
import { exp, log } from "../numeric/math.ts";
import { logGamma } from "../numeric/probability/incomplete-gamma.ts";
import { Law } from "./law.ts";

/** The log density of b. */
export type Frailty = (b: Jet, logVariance: Jet) => Jet;

export const FRAILTIES = {
  gamma(b, logVariance) {
    const shape = logVariance.scaled(-1).exp();
    const constant = shape
      .times(logVariance.scaled(-1, -1))
      .plus(shape.through(logGamma(shape.value)), -1);
    return shape.times(b.scaled(1, 1).plus(b.exp(), -1)).plus(constant);
  },
  lognormal: (b, logVariance) =>
    b
      .times(b)
      .times(logVariance.scaled(-1).exp())
      .plus(logVariance)
      .scaled(-0.5, -0.9189385332046728),
} satisfies Record<string, Frailty>;

/** A node this far below the highest, on the log scale, adds nothing. */
const NEGLIGIBLE = 32;

/**
 * Calls `visit` with each node and the log of its step, outwards from a mode with this spread, until
 * the log heights that it returns are negligible. The steps widen far to the left, where a gamma
 * frailty's logarithm has a long tail.
 */
export function overNodes(
  mode: number,
  spread: number,
  visit: (b: number, logStep: number) => number,
): void {
  const step = Math.min(0.8 * spread, 0.45);
  let highest = -Infinity;
  for (const direction of [1, -1]) {
    for (
      let k = direction > 0 ? 0 : -1, height = Infinity;
      height > highest - NEGLIGIBLE && Math.abs(k) < 400;
      k += direction
    ) {
      const stretch = exp(-(k + 12) / 4);
      height = visit(mode + step * (k - 4 * stretch), log(step * (1 + stretch)));
      highest = Math.max(highest, height);
    }
  }
}

/** The law of a subject whose frailty is not known. */
export class MarginalLaw extends Law {
  private readonly nodes: { law: Law; logWeight: Jet }[] = [];

  constructor(lawGiven: (b: Jet) => Law, frailty: Frailty, logVariance: Jet) {
    super();
    overNodes(0, exp(logVariance.value / 2), (b, logStep) => {
      const logWeight = frailty(new Jet(b), logVariance).scaled(1, logStep);
      this.nodes.push({ law: lawGiven(new Jet(b)), logWeight });
      return logWeight.value;
    });
  }

  logChance(from: number, to: number): Jet {
    return Jet.logSum(
      this.nodes.map(({ law, logWeight }) => law.logChance(from, to).plus(logWeight)),
    );
  }

  logDensity(time: number): Jet {
    return Jet.logSum(this.nodes.map(({ law, logWeight }) => law.logDensity(time).plus(logWeight)));
  }
}
