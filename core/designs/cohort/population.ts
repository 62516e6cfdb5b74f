// The true curves of a part of a cohort's population: means over its arms, over the covariates that
// are not set, and over the frailty.
import type { Law } from "../../laws/distributions.ts";
import { exp, square } from "../../numeric/math.ts";
import { findRoot } from "../../numeric/optimise/roots.ts";
import { normalDensity } from "../../numeric/probability/distributions.ts";
import { gaussLegendre } from "../../numeric/quadrature.ts";
import { grid, sum } from "../../numeric/vectors.ts";
import {
  type Covariate,
  type Effects,
  NO_EFFECTS,
  addEffects,
  meanOf,
  slopesOf,
} from "./covariates.ts";
import {
  type Curve,
  EFFECT_MODELS,
  eventLaw,
  overGammaFrailty,
  steppedLaw,
  susceptibleShare,
} from "./event-laws.ts";
import type { Arm, Cohort } from "./parameters.ts";

const MOST_ATOMS = 20_000;

type Atom = { effects: Effects; weight: number };

/** Subjects who are all alike. */
export interface Kind extends Curve {
  share: number;
  /** The rates of death before and after the event. */
  dying: [number, number];
}

/** Distances from the mean, and their weights in a quadrature rule. */
function nodesOf(covariate: Covariate): number[][] {
  if (covariate.law === "normal")
    return grid(-6, 6, 60).map((z) => [z * covariate.sd, normalDensity(z)]);
  const mean = meanOf(covariate);
  if (covariate.law === "binary")
    return [
      [-mean, 1 - mean],
      [1 - mean, mean],
    ];
  const [{ nodes, weights }, [low, high]] = [gaussLegendre(12), covariate.between];
  return Array.from(nodes, (node, i) => [low + node * (high - low) - mean, weights[i]]);
}

/** The law of the summed effects; none if it has too many points, or changes with the visits. */
function atomsOf({ covariates, clusters }: Cohort, set: Map<string, number>): Atom[] | undefined {
  const parts: Atom[][] = [];
  const add = (slopes: Effects, nodes: number[][]): number =>
    parts.push(
      nodes.map(([amount, weight]) => ({
        effects: addEffects(NO_EFFECTS, slopes, amount),
        weight,
      })),
    );
  let variance = clusters?.frailty === "lognormal" ? clusters.variance : 0;
  for (const [name, covariate] of Object.entries(covariates)) {
    const slopes = slopesOf(covariate);
    if (!Object.values(slopes).some(Boolean)) continue;
    if (set.has(name)) add(slopes, [[set.get(name)! - meanOf(covariate), 1]]);
    else if (covariate.changes) return undefined;
    else if (covariate.law === "normal" && !slopes.incidence && !slopes.mortality)
      variance += square(slopes.effect * covariate.sd);
    else add(slopes, nodesOf(covariate));
  }
  if (variance > 0)
    add({ ...NO_EFFECTS, effect: 1 }, nodesOf({ law: "normal", mean: 0, sd: Math.sqrt(variance) }));
  if (parts.reduce((count, part) => count * part.length, 1) > MOST_ATOMS) return undefined;
  return parts.reduce(
    (sums, part) =>
      sums.flatMap((a) =>
        part.map((b) => ({
          effects: addEffects(a.effects, b.effects),
          weight: a.weight * b.weight,
        })),
      ),
    [{ effects: NO_EFFECTS, weight: 1 }],
  );
}

/** The subjects of these arms whose covariates in `set` have those values throughout. */
export function populationOf(
  cohort: Cohort,
  arms: Arm[],
  set = new Map<string, number>(),
): Kind[] | undefined {
  const { model, cured, clusters, death } = cohort;
  const [base, atoms] = [eventLaw(cohort.event), atomsOf(cohort, set)];
  if (!atoms || arms.length === 0) return undefined;
  const total = sum(arms.map(({ size }) => size)) * sum(atoms.map(({ weight }) => weight));
  const { rate = 0, afterEvent = rate } = death ?? {};
  return arms.flatMap((arm) => {
    const own = arm.changing ? steppedLaw(base, arm.changing.pieces, arm.changing.ratios) : base;
    return atoms.map(({ effects, weight }): Kind => {
      const { effect, incidence, mortality } = addEffects(effects, arm);
      const given = EFFECT_MODELS[model](own, exp(effect));
      const law =
        clusters?.frailty === "gamma" ? overGammaFrailty(given, clusters.variance) : given;
      const susceptible = cured ? susceptibleShare(cured, incidence) : 1;
      return {
        share: (arm.size * weight) / total,
        cdf: (time) => susceptible * law.cdf(time),
        density: (time) => susceptible * law.density(time),
        dying: [rate * exp(mortality), afterEvent * exp(mortality)],
      };
    });
  });
}

export function meanOver(kinds: Kind[], value: (kind: Kind) => number): number {
  return kinds.reduce((total, kind) => total + kind.share * value(kind), 0);
}

/** The law of the event as if no one died or, `withDeath`, of whichever comes first. */
export function lawOf(kinds: Kind[], withDeath: boolean): Law {
  const rateOf = ({ dying }: Kind): number => (withDeath ? dying[0] : 0);
  const cdf = (time: number): number =>
    meanOver(kinds, (kind) => 1 - (1 - kind.cdf(time)) * exp(-rateOf(kind) * Math.max(0, time)));
  return {
    cdf,
    density: (time) =>
      meanOver(kinds, (kind) => {
        const rate = rateOf(kind);
        return (kind.density(time) + rate * (1 - kind.cdf(time))) * exp(-rate * time);
      }),
    quantile(probability) {
      let end = 1e-6;
      while (cdf(end) < probability && end < 1e30) end *= 16;
      return findRoot((time) => cdf(time) - probability, 0, end) ?? Infinity;
    },
  };
}
