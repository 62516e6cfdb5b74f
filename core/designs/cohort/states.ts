// The truth of a cohort as a process of three states: healthy, ill and dead. With S the survival of
// the event alone, and death at the rates a before it and b after it,
//
//   P(healthy at t) = S(t) exp(-a t),     P(ill at t) = the integral of f(u) exp(-a u - b (t - u)).
import { exp, log, log1p, square } from "../../numeric/math.ts";
import { integrate } from "../../numeric/quadrature.ts";
import { type Kind, lawOf, meanOver } from "./population.ts";

type Chance = (kind: Pick<Kind, "cdf" | "dying">, time: number) => number;

/** In the root of time, since the density may be infinite at 0. */
function upTo(time: number, f: (time: number) => number): number {
  return integrate((root) => 2 * root * f(square(root)), 0, Math.sqrt(time), 16, 6);
}

const healthy: Chance = ({ cdf, dying }, time) => (1 - cdf(time)) * exp(-dying[0] * time);
const staysIll: Chance = ({ dying }, time) => exp(-dying[1] * time);

// By parts, since the density may jump.
const ill: Chance = ({ cdf, dying: [before, after] }, time) => {
  const alive = (u: number): number => cdf(u) * exp(-before * u - after * (time - u));
  return alive(time) - (after - before) * upTo(time, alive);
};

const CHANCES: Record<string, Chance | undefined> = {
  "1>1": healthy,
  "1>2": ill,
  "1>3": (kind, time) => 1 - healthy(kind, time) - ill(kind, time),
  "2>2": staysIll,
  "2>3": (kind, time) => 1 - staysIll(kind, time),
};

/** Of a row about a pair of states such as "1>3", from the time `given` to the time `at`. */
export function passageTruth(
  kinds: Kind[],
  term: string,
  pair: string,
  given: number,
  at: number,
): number | undefined {
  const chance = CHANCES[pair];
  // By a later start, a mixture has lost its frailest.
  if (!chance || (given > 0 && kinds.length > 1)) return undefined;
  const ever: Chance = ({ cdf, dying }, time) => ill({ cdf, dying: [dying[0], 0] }, time);
  const truths: Record<string, Chance | undefined> = {
    probability: chance,
    ever_entered: pair === "1>2" ? ever : chance,
    time_in_state: (kind, time) => upTo(time, (u) => chance(kind, u)),
  };
  const truth = truths[term];
  return (
    truth &&
    meanOver(kinds, ({ cdf, dying }) => {
      const gone = cdf(given);
      return truth({ cdf: (time) => (cdf(given + time) - gone) / (1 - gone), dying }, at - given);
    })
  );
}

/**
 * A transition's `rate`, or its Weibull `shape` and `scale`, if the subjects' intensity has them.
 */
export function intensityTruth(
  [kind, ...others]: Kind[],
  term: string,
  transition: string,
): number | undefined {
  if (others.length > 0 || !["1>2", "1>3", "2>3"].includes(transition)) return undefined;
  const median = lawOf([kind], false).quantile(0.5);
  const total = (time: number): number =>
    transition === "1>2" ? -log1p(-kind.cdf(time)) : time * kind.dying[Number(transition[0]) - 1];
  const [early, middle, late] = [1 / 4, 1 / 2, 1].map((share) => log(total(share * median)));
  const shape = (late - middle) / log(2);
  if (!(Math.abs(late - 2 * middle + early) < 1e-9)) return undefined;
  const scale = median * exp(-late / shape);
  return { shape, scale, rate: Math.abs(shape - 1) < 1e-9 ? 1 / scale : undefined }[term];
}
