// The likelihood of clusters that share a frailty. Given its log b, a cluster's subjects are
// independent, so the cluster gives the log of the integral of exp(l(b)), where l is the log density
// of b plus the subjects' log-likelihoods. With p the posterior over the quadrature's nodes, its
//   gradient = E_p l',   second derivatives = E_p l'' + Var_p l'.
// Under delayed entry it is divided by the same for the chance that all its subjects are in the data
// (van den Berg and Drepper 2016).
import { rowsByLevel } from "../../data/factor.ts";
import type { Factor } from "../../data/input.ts";
import { type Frailty, overNodes } from "../../laws/frailty.ts";
import type { Law } from "../../laws/law.ts";
import { Jet } from "../../numeric/jet.ts";
import { clamp, exp, log } from "../../numeric/math.ts";
import type { Derivatives } from "../../numeric/optimise/newton.ts";
import { addScaled } from "../../numeric/vectors.ts";
import { type Windows, logSeen } from "../observations/windows.ts";
import { Locals, informationOf } from "./locals.ts";
import type { Objective, Slot } from "./maximum.ts";

/** The likelihood given the frailty, whose log variance is the last parameter. */
interface Conditional {
  slots: Slot[];
  windows: Windows;
  lawsOfSubject(locals: Locals, subject: number): (b: Jet) => Law;
}

/** One term of l, in variables of its own. The first of them is b, which is no parameter. */
interface Part {
  locals: Locals;
  count: number;
  at(b: Jet): Jet;
}

interface Sums {
  value: number;
  gradient: Float64Array;
  half: Float64Array;
}

/**
 * A row stands for `counts` subjects of its cluster. What a weight has beyond that, from a survey or a
 * resample, is the same in all a cluster's rows, and weighs the cluster as a whole.
 */
export function frailtyObjective(
  likelihood: Conditional,
  frailty: Frailty,
  clusters: Factor,
  counts: Float64Array,
): Objective {
  const { slots, windows } = likelihood;
  const members = rowsByLevel(clusters).filter((rows) => rows.length > 0);
  const empty = (): Sums => ({
    value: 0,
    gradient: new Float64Array(slots.length),
    half: new Float64Array(slots.length * slots.length),
  });

  function partsOf(parameters: Float64Array, rows: number[], seen: Windows): Part[] {
    const fresh = (): Locals => {
      const locals = new Locals(parameters);
      locals.close();
      return locals;
    };
    const own = fresh();
    const logVariance = own.parameter(slots.length - 1);
    const subjects = rows.map((i): Part => {
      const locals = fresh();
      const lawGiven = likelihood.lawsOfSubject(locals, i);
      return { locals, count: counts[i], at: (b) => logSeen(seen, i, lawGiven(b)) };
    });
    return [{ locals: own, count: 1, at: (b) => frailty(b, logVariance) }, ...subjects];
  }

  function addCluster(sums: Sums, parameters: Float64Array, rows: number[], weight: number): void {
    addIntegral(sums, partsOf(parameters, rows, windows), weight);
    if (windows.included) addIntegral(sums, partsOf(parameters, rows, windows.included), -weight);
  }

  return {
    slots,
    clustered: true,
    derivatives(parameters, weight): Derivatives {
      const sums = empty();
      for (const rows of members)
        if (weight[rows[0]] > 0 && sums.value > -Infinity)
          addCluster(sums, parameters, rows, weight[rows[0]] / counts[rows[0]]);
      return { ...sums, information: informationOf(sums.half, slots.length) };
    },
    // A cluster's score is put on its first row.
    scores(parameters) {
      const scores = Array.from(counts, (): Float64Array => new Float64Array(slots.length));
      for (const rows of members) {
        const sums = empty();
        addCluster(sums, parameters, rows, 1 / counts[rows[0]]);
        scores[rows[0]] = sums.gradient;
      }
      return scores;
    },
  };
}

function addIntegral(sums: Sums, parts: Part[], weight: number): void {
  const nodes: { height: number; jets: Jet[] }[] = [];
  const { mode, spread } = peakOf(parts);
  overNodes(mode, spread, (b, logStep) => {
    const jets = parts.map(({ at }) => at(new Jet(b)));
    const height = jets.reduce((total, { value }, k) => total + parts[k].count * value, logStep);
    nodes.push({ height, jets });
    return height;
  });
  const highest = Math.max(...nodes.map(({ height }) => height));
  const total = nodes.reduce((sum, { height }) => sum + exp(height - highest), 0);
  sums.value += Number.isFinite(highest) ? weight * (highest + log(total)) : -Infinity;

  const size = sums.gradient.length;
  const [mean, score] = [new Float64Array(size), new Float64Array(size)];
  const addOuter = (vector: Float64Array, factor: number): void => {
    for (let j = 0; j < size; j++)
      if (vector[j] !== 0)
        for (let k = 0; k < size; k++)
          sums.half[j * size + k] += 0.5 * factor * vector[j] * vector[k];
  };
  for (const { height, jets } of nodes) {
    const posterior = exp(height - highest) / total;
    if (!(posterior > 0)) continue;
    score.fill(0);
    parts.forEach(({ locals, count }, k) =>
      locals.addTo(score, sums.half, jets[k], count, weight * posterior),
    );
    addScaled(mean, posterior, score);
    addOuter(score, weight * posterior);
  }
  addOuter(mean, -weight);
  addScaled(sums.gradient, weight, mean);
}

/** Where l is highest, by Newton's method in b. The nodes need it only roughly. */
function peakOf(parts: Part[]): { mode: number; spread: number } {
  let [mode, spread] = [0, 1];
  for (let steps = 0; steps < 50; steps++) {
    const b = Jet.variable(0, mode);
    let [slope, curvature] = [0, 0];
    for (const { at, count } of parts) {
      const jet = at(b);
      slope += count * jet.slope(0);
      curvature -= count * jet.curvature(0, 0);
    }
    spread = 1 / Math.sqrt(Math.max(curvature, 0.01));
    const step = clamp(slope * spread * spread, -1, 1);
    mode += step;
    if (!(Math.abs(step) > 0.1 * Math.min(spread, 1))) break;
  }
  return { mode, spread };
}
