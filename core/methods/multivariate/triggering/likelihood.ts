// The triggering model (Pantoja Galicia 2007, chapter 3). The first event has a constant hazard. So
// has the second, except that it is exp(beta) times as high for kappa after the first. The
// parameters are the two log hazards and beta.
import { Jet } from "../../../numeric/jet.ts";
import { exp } from "../../../numeric/math.ts";

export type Interval = [left: number, right: number];

/** (1 - exp(-x)) / x, the mean of exp(-x u) over u in (0, 1), for x of 0 or more. */
function meanDecay(x: Jet): Jet {
  const at = x.value;
  if (at > 0.5) {
    const decay = exp(-at);
    const value = (1 - decay) / at;
    const slope = (decay - value) / at;
    return x.through({ value, slope, curvature: (-decay - 2 * slope) / at });
  }
  let [value, slope, curvature] = [0, 0, 0];
  for (let k = 0, term = 1; k < 16; term *= -at / ++k) {
    value += term / (k + 1);
    slope -= term / (k + 2);
    curvature += term / (k + 3);
  }
  return x.through({ value, slope, curvature });
}

/** The chance of a rectangle; along an axis on which it is a point, the density. */
export function rectangleChance(
  parameters: ArrayLike<number>,
  kappa: number,
): (first: Interval, second: Interval) => Jet {
  const [firstRate, baseline, ratio] = [0, 1, 2].map((k) => Jet.variable(k, parameters[k]).exp());
  const raised = baseline.times(ratio);
  const excess = raised.plus(baseline, -1);

  /** The density of the first event at `first`, times the chance of no second event by `second`. */
  const jointly = (first: number, second: number): Jet => {
    const exposure = Math.min(Math.max(second - first, 0), kappa);
    return firstRate
      .scaled(-first)
      .plus(baseline, -second)
      .plus(excess, -exposure)
      .exp()
      .times(firstRate);
  };
  /**
   * Its integral over a stretch in which it falls at a constant rate, taken from the higher end so
   * that nothing overflows.
   */
  const stretch = (from: number, to: number, second: number, rate: Jet): Jet => {
    if (!(from < to)) return new Jet();
    if (to === Infinity) return jointly(from, second).over(rate);
    const [start, sign] = rate.value >= 0 ? [from, 1] : [to, -1];
    return jointly(start, second)
      .times(meanDecay(rate.scaled(sign * (to - from))))
      .scaled(to - from);
  };
  /** Split by whether the effect is on at `second`. */
  const waiting = ([left, right]: Interval, second: number): { on: Jet; off: Jet } => {
    if (left === right) {
      const [own, none] = [jointly(left, second), new Jet()];
      return left < second && second <= left + kappa
        ? { on: own, off: none }
        : { on: none, off: own };
    }
    return {
      on: stretch(
        Math.max(left, second - kappa),
        Math.min(right, second),
        second,
        firstRate.plus(excess, -1),
      ),
      off: stretch(left, Math.min(right, second - kappa), second, firstRate).plus(
        stretch(Math.max(left, second), right, second, firstRate),
      ),
    };
  };

  return (first, [left, right]) => {
    const { on, off } = waiting(first, left);
    if (left === right) return on.times(raised).plus(off.times(baseline));
    if (right === Infinity) return on.plus(off);
    const later = waiting(first, right);
    return on.plus(off).plus(later.on, -1).plus(later.off, -1);
  };
}
