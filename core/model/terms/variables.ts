// From the data's columns to the numbers of one part of a formula. What a part learns from the
// data, its levels or its knots, stays with it, so that new rows are encoded in the same way.
import { toFlag, toNumber } from "../../data/cells.ts";
import type { Input } from "../../data/input.ts";
import { type Values, evaluate } from "../../data/prepare/expression.ts";
import { columnsIn } from "../../data/prepare/syntax.ts";
import { weightedQuantiles } from "../../numeric/probability/weighted-quantiles.ts";
import { NaturalSpline } from "../../numeric/smoothing/natural-spline.ts";
import { grid, pick, tabulate } from "../../numeric/vectors.ts";
import { suggest } from "../../results/errors.ts";
import { compareText } from "../../text.ts";
import type { Part } from "./formula.ts";

/** A column of the data that the model uses. */
export interface Variable {
  name: string;
  /** Of a factor, the reference first. */
  levels?: string[];
  /** Numbers, or indices into `levels`. */
  values: Float64Array;
}

export interface Encoder {
  /** One for each column that it makes. */
  labels: string[];
  /** The columns are indicators, and the first is the reference level's. */
  factor: boolean;
  /** NaN where a row has no value. */
  encode(variables: Variable[]): Float64Array[];
}

export function readVariable(input: Input, name: string, reference?: string): Variable {
  if (reference === undefined && input.isNumeric(name))
    return { name, values: input.numbers(name) };
  const { levels, codes } = input.factor(name);
  // Numbers with a few slips among them must not pass for a factor of many levels.
  const numbers = levels.filter((level) => toNumber(level) !== undefined).length;
  if (reference === undefined && numbers > levels.length / 2) {
    input.require(
      name,
      (i) => toNumber(levels[codes[i]]) !== undefined,
      (cell) => `${cell} is not a number, as most values of this covariate are.`,
      "Correct the cell. If the values are labels, give the column a level in `reference`.",
    );
    return { name, values: input.numbers(name) };
  }
  const ordered = referenceFirst(input, name, levels, reference);
  const first = levels.indexOf(ordered[0]);
  const values = tabulate(codes.length, (i) =>
    codes[i] === first ? 0 : codes[i] + Number(codes[i] < first),
  );
  return { name, levels: ordered, values };
}

function referenceFirst(
  input: Input,
  name: string,
  levels: string[],
  reference = levels[0],
): string[] {
  if (levels.length < 2) refuseConstant(input, name);
  if (!levels.includes(reference))
    input.fail(`"${name}" has no level "${reference}".`, suggest(reference, levels));
  return [reference, ...levels.filter((level) => level !== reference)];
}

export function refuseConstant(input: Input, name: string, where = ""): never {
  return input.fail(
    `The covariate "${name}" is constant${where}, so its effect cannot be estimated.`,
    "Leave it out.",
  );
}

/** `variables` are the data that it learns from. */
export function encoderOf(
  input: Input,
  part: Part,
  variables: Variable[],
  weight: Float64Array,
  reference?: string,
): Encoder {
  const { name, syntax } = part;
  const plain =
    syntax.kind === "column" ? variables.findIndex((each) => each.name === syntax.name) : -1;
  const numeric = part.spline !== undefined || part.offset;
  const levels = variables[plain]?.levels;
  if (levels && !numeric)
    return indicators(
      name,
      levels,
      (rows) => rows.find((each) => each.name === variables[plain].name)!.values,
    );

  const valuesIn = (rows: Variable[]): Values =>
    evaluate(name, syntax, {
      length: rows[0].values.length,
      names: input.columnNames,
      column: (column) => asValues(rows.find((each) => each.name === column)!),
    });
  const found = valuesIn(variables);
  if (!found.numbers) {
    if (numeric) input.fail(`"${name}" needs numbers, not text.`, "Check the column.");
    const present = new Set(found.labels!() as string[]);
    const sorted =
      found.levels?.filter((level) => present.has(level)) ?? [...present].sort(compareText);
    const own = referenceFirst(input, name, sorted, reference);
    return indicators(name, own, (rows) =>
      Float64Array.from(valuesIn(rows).labels!(), (label) => own.indexOf(label!)),
    );
  }
  const { numbers } = found;
  if (plain < 0)
    input.require(
      columnsIn(syntax)[0],
      (i) => Number.isFinite(numbers[i]),
      (cell) => `${name} has no finite value here, where the column has ${cell}.`,
      "Change the expression, or leave such rows out with `where`.",
    );
  if (part.spline === undefined)
    return { labels: [name], factor: false, encode: (rows) => [valuesIn(rows).numbers!] };

  const spline = new NaturalSpline(knotsOf(input, name, numbers, weight, part.spline));
  const later = spline.knots.slice(1);
  return {
    // A coefficient is the effect at that knot, against the first.
    labels: later.map((_, k) => `${name}[${k + 1}]`),
    factor: false,
    encode(rows) {
      const bases = Array.from(valuesIn(rows).numbers!, (x) => spline.basis(x));
      return later.map((_, k) => tabulate(bases.length, (i) => bases[i][k + 1]));
    },
  };
}

function indicators(
  name: string,
  levels: string[],
  codesOf: (rows: Variable[]) => Float64Array,
): Encoder {
  return {
    labels: levels.map((level) => `${name}=${level}`),
    factor: true,
    encode(rows) {
      const codes = codesOf(rows);
      return levels.map((_, level) =>
        tabulate(codes.length, (i) => (codes[i] < 0 ? NaN : Number(codes[i] === level))),
      );
    },
  };
}

function asValues({ levels, values }: Variable): Values {
  if (!levels) return { numbers: values };
  const meanings = levels.map((level) => toNumber(level) ?? toFlag(level) ?? NaN);
  return {
    numbers: meanings.some(Number.isNaN) ? undefined : pick(meanings, values),
    labels: () => Array.from(values, (code) => levels[code]),
  };
}

/** At the ends and at equally spaced quantiles, as R's `ns` has them. */
function knotsOf(
  input: Input,
  name: string,
  values: Float64Array,
  weight: Float64Array,
  degrees: number,
): number[] {
  const knots = weightedQuantiles(values, weight, [0, ...grid(0, 1, degrees)]);
  if (new Set(knots).size < knots.length)
    input.fail(
      `Too many values are tied for the knots of "${name}" to differ.`,
      "Give it fewer degrees of freedom.",
    );
  return knots;
}
