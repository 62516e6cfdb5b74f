// A subject's log-likelihood depends on the parameters only through a few linear combinations of
// them: its linear predictor, its stratum's shape, its cumulative hazard. Those are the variables of
// its jet, and the chain rule carries the jet's derivatives on to all the parameters:
//   gradient = sum of l_a u_a,   information = -(sum of l_ab u_a u_b'),
// where u_a holds the multipliers of variable a.
import { Jet, placeOf } from "../../numeric/jet.ts";
import type { Derivatives } from "../../numeric/optimise/newton.ts";

/** One subject's log-likelihood, in the variables that it asks of `locals`. */
export type Contribution = (locals: Locals, subject: number) => Jet;

export class Locals {
  /** How many variables there are so far. */
  count = 0;
  // An entry is one multiplier of one variable.
  private entries = 0;
  private parameterOf = new Int32Array(8);
  private variableOf = new Int32Array(8);
  private multipliers = new Float64Array(8);
  private value = 0;

  constructor(readonly parameters: Float64Array) {}

  clear(): this {
    this.count = this.entries = 0;
    return this;
  }

  /** Adds a multiple of a parameter to the variable that is being made. */
  include(parameter: number, multiplier: number): void {
    if (this.entries === this.multipliers.length) this.grow();
    this.parameterOf[this.entries] = parameter;
    this.variableOf[this.entries] = this.count;
    this.multipliers[this.entries++] = multiplier;
    this.value += multiplier * this.parameters[parameter];
  }

  /** Ends that variable, and gives its value. */
  close(): number {
    const { value } = this;
    this.value = 0;
    this.count++;
    return value;
  }

  /** Ends it, and gives it as a jet. */
  variable(shift = 0): Jet {
    return Jet.variable(this.count, this.close() + shift);
  }

  parameter(index: number): Jet {
    this.include(index, 1);
    return this.variable();
  }

  gradientOf(jet: Jet): Float64Array {
    const gradient = new Float64Array(this.parameters.length);
    for (let e = 0; e < this.entries; e++)
      gradient[this.parameterOf[e]] += this.multipliers[e] * jet.slope(this.variableOf[e]);
    return gradient;
  }

  /** The second derivatives that are added are `half` plus its transpose, and `more` times as large. */
  addTo(
    gradient: Float64Array,
    half: Float64Array,
    { terms, start, size }: Jet,
    weight: number,
    more = 1,
  ): void {
    const { parameterOf, variableOf, multipliers } = this;
    for (let e = 0; e < this.entries && variableOf[e] < size; e++) {
      const place = start + placeOf(variableOf[e]);
      const row = parameterOf[e] * gradient.length;
      const own = more * weight * multipliers[e];
      gradient[parameterOf[e]] += weight * multipliers[e] * terms[place];
      for (let f = 0; f < e; f++)
        half[row + parameterOf[f]] += own * multipliers[f] * terms[place + 1 + variableOf[f]];
      half[row + parameterOf[e]] += 0.5 * own * multipliers[e] * terms[place + 1 + variableOf[e]];
    }
  }

  private grow(): void {
    this.parameterOf = Int32Array.of(...this.parameterOf, ...this.parameterOf);
    this.variableOf = Int32Array.of(...this.variableOf, ...this.variableOf);
    this.multipliers = Float64Array.of(...this.multipliers, ...this.multipliers);
  }
}

/** The weighted sum over subjects. */
export function derivativesOf(
  contribution: Contribution,
  parameters: Float64Array,
  weight: Float64Array,
): Derivatives {
  const size = parameters.length;
  const [locals, gradient, half] = [
    new Locals(parameters),
    new Float64Array(size),
    new Float64Array(size * size),
  ];
  let value = 0;
  for (let i = 0; i < weight.length && value > -Infinity; i++) {
    if (weight[i] === 0) continue;
    const jet = contribution(locals.clear(), i);
    value += weight[i] * jet.value;
    locals.addTo(gradient, half, jet, weight[i]);
  }
  return { value, gradient, information: informationOf(half, size) };
}

export function informationOf(half: Float64Array, size: number): Float64Array {
  const information = new Float64Array(size * size);
  for (let j = 0; j < size; j++)
    for (let k = 0; k < size; k++)
      information[j * size + k] = -half[j * size + k] - half[k * size + j];
  return information;
}

export function scoresOf(
  contribution: Contribution,
  parameters: Float64Array,
  subjects: number,
): Float64Array[] {
  const locals = new Locals(parameters);
  return Array.from({ length: subjects }, (_, i) =>
    locals.gradientOf(contribution(locals.clear(), i)),
  );
}
