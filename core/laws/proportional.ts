// Laws from a cumulative hazard H, S = exp(-H), or from the odds O, S = 1 / (1 + O); and what
// multiplying either by exp(effect) does to any law.
import { Jet } from "../numeric/jet.ts";
import { IndexLaw, type Intensity, Law } from "./law.ts";
import { logistic } from "./links.ts";

export class HazardLaw extends Law {
  constructor(private readonly intensity: Intensity) {
    super();
  }

  /** exp(-H(from)) (1 - exp(H(from) - H(to))) */
  logChance(from: number, to: number): Jet {
    if (to === Infinity) return this.intensity.over(-Infinity, from).scaled(-1);
    const inside = this.intensity.over(from, to).scaled(-1).logComplement();
    return from === -Infinity ? inside : inside.plus(this.intensity.over(-Infinity, from), -1);
  }

  logDensity(time: number): Jet {
    return this.intensity.logRate(time).plus(this.intensity.over(-Infinity, time), -1);
  }

  override hazard(): Intensity {
    return this.intensity;
  }
}

export function multiplied({ over, logRate }: Intensity, effect: Jet): Intensity {
  const ratio = effect.exp();
  return {
    over: (from, to) => over(from, to).times(ratio),
    logRate: (time) => logRate(time).plus(effect),
  };
}

export function proportionalHazards(law: Law, effect: Jet): Law {
  return new HazardLaw(multiplied(law.hazard(), effect));
}

/** The log odds log F - log S gain the effect. Their slope is f / (F S). */
export function proportionalOdds(law: Law, effect: Jet): Law {
  const logCdf = (time: number): Jet => law.logChance(-Infinity, time);
  return new IndexLaw(
    logistic,
    (time) => logCdf(time).plus(law.logSurvival(time), -1).plus(effect),
    (time) => law.logDensity(time).plus(logCdf(time).plus(law.logSurvival(time)), -1),
  );
}
