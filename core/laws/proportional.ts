// Laws from a cumulative hazard H, S = exp(-H), or from the odds O, S = 1 / (1 + O); and what
// multiplying either by exp(effect) does to any law.
import { cached } from "../collections.ts";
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

export class OddsLaw extends Law {
  constructor(private readonly odds: Intensity) {
    super();
  }

  /** (O(to) - O(from)) / ((1 + O(from)) (1 + O(to))) */
  logChance(from: number, to: number): Jet {
    const before = from === -Infinity ? new Jet(1) : this.odds.over(-Infinity, from).scaled(1, 1);
    if (to === Infinity) return before.log().scaled(-1);
    const inside = this.odds.over(from, to);
    return inside
      .log()
      .plus(before.log(), -1)
      .plus(this.odds.over(-Infinity, to).scaled(1, 1).log(), -1);
  }

  logDensity(time: number): Jet {
    return this.odds.logRate(time).plus(this.logSurvival(time), 2);
  }
}

export function multiplied({ over, logRate }: Intensity, effect: Jet): Intensity {
  const ratio = effect.exp();
  return {
    over: (from, to) => over(from, to).times(ratio),
    logRate: (time) => logRate(time).plus(effect),
  };
}

/** Each effect holds from just after its start to the next one's. */
export function changing(
  { over, logRate }: Intensity,
  starts: ArrayLike<number>,
  effects: Jet[],
): Intensity {
  return {
    over: (from, to) =>
      effects.reduce((total, effect, k) => {
        const [low, high] = [Math.max(from, starts[k]), Math.min(to, starts[k + 1] ?? Infinity)];
        return low < high ? total.plus(over(low, high).times(effect.exp())) : total;
      }, new Jet()),
    logRate: (time) => logRate(time).plus(effects.findLast((_, k) => starts[k] < time)!),
  };
}

/** The same, computing each value once. */
export function remembered({ over, logRate }: Intensity): Intensity {
  const [gains, rates] = [new Map<number, Map<number, Jet>>(), new Map<number, Jet>()];
  return {
    over: (from, to) =>
      cached(
        cached(gains, from, () => new Map()),
        to,
        () => over(from, to),
      ),
    logRate: (time) => cached(rates, time, () => logRate(time)),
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
