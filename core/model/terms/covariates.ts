// The design matrix of a regression: numbers as they are, text as indicators, `a:b` as products.
import { toNumber } from "../../data/cells.ts";
import type { Factor, Input } from "../../data/input.ts";
import { firstDependent } from "../../numeric/linear/collinearity.ts";
import { addScaled, dot, finiteRange, sum, tabulate } from "../../numeric/vectors.ts";
import { suggest } from "../../results/errors.ts";
import { listOf } from "../../text.ts";

const MOST_COEFFICIENTS = 200;

/** A column of the data that the model uses. */
export interface Variable {
  name: string;
  /** Of a factor, the reference first. */
  levels?: string[];
  /** Numbers, or indices into `levels`. */
  values: Float64Array;
}

/** What one coefficient multiplies: a product of variables and of indicators that a variable is at a level. */
export type Term = { variable: number; level?: number }[];

export interface Covariates {
  /** One per coefficient: `age`; `arm=B` for an indicator; `age:arm=B` for an interaction. */
  names: string[];
  /** One per coefficient, as (value - centre) / scale. A coefficient of the data's own unit is the fitted one over `scale`. */
  columns: Float64Array[];
  centre: Float64Array;
  scale: Float64Array;
  variables: Variable[];
  terms: Term[];
}

export interface CovariateChoice {
  covariates: readonly string[];
  /** The reference level by column. A column of numbers that is named here is a factor. */
  reference?: Record<string, string | number | boolean>;
}

export interface CovariateSettings {
  /** One per row of the input; 1 if left out. */
  weight?: Float64Array;
  /** Groups with a baseline each, which leaves nothing for a covariate that is constant within them. */
  strata?: Factor;
  /** False for a model that a shift of the covariates would change. */
  centred?: boolean;
  /** True for a method without coefficients, which collinear covariates do not harm. */
  mayBeCollinear?: boolean;
}

/** Read the outcome first, so that the rows line up. Constant and collinear covariates are errors that name them. */
export function readCovariates(
  input: Input,
  { covariates, reference = {} }: CovariateChoice,
  {
    weight = new Float64Array(input.length).fill(1),
    strata,
    centred = true,
    mayBeCollinear,
  }: CovariateSettings = {},
): Covariates {
  for (const name of Object.keys(reference)) input.columnOf(name);
  const products = covariates.map((entry) =>
    input.columnNames.includes(entry) ? [entry] : entry.split(":").map((name) => name.trim()),
  );
  const used = [...new Set(products.flat())];
  const variables = used.map((name) =>
    readVariable(input, name, Object.hasOwn(reference, name) ? String(reference[name]) : undefined),
  );
  const terms = products.flatMap((product) =>
    expand(
      input,
      product.map((name) => used.indexOf(name)),
      variables,
    ),
  );
  if (terms.length > MOST_COEFFICIENTS) tooMany(input, "The covariates", terms.length);
  const names = terms.map((term) => termName(term, variables));
  const columns = terms.map((term) => termColumn(term, variables));

  const [centre, scale] = [new Float64Array(terms.length), new Float64Array(terms.length)];
  columns.forEach((column, j) => {
    const [low, high] = finiteRange(column);
    if (!(high - low > 1e-14 * Math.abs(high))) constant(input, names[j]);
    [centre[j], scale[j]] = standardize(column, weight, high - low);
  });
  if (!mayBeCollinear)
    refuseCollinear(
      input,
      names,
      strata ? withinStrata(columns, weight, strata) : columns,
      weight,
      strata,
    );
  if (centred) return { names, columns, centre, scale, variables, terms };
  const uncentred = terms.map((term, j) =>
    termColumn(term, variables).map((value) => value / scale[j]),
  );
  return { names, columns: uncentred, centre: centre.fill(0), scale, variables, terms };
}

/** Writes each row's sum of coefficient times column into `out`. Coefficients beyond the columns are ignored. */
export function linearPredictor(
  { columns }: Pick<Covariates, "columns">,
  coefficients: ArrayLike<number>,
  out: Float64Array,
): Float64Array {
  out.fill(0);
  columns.forEach((column, j) => addScaled(out, coefficients[j], column));
  return out;
}

/** A term's value in every row, in the data's own unit. */
export function termColumn(term: Term, variables: Pick<Variable, "values">[]): Float64Array {
  const column = new Float64Array(variables[0].values.length).fill(1);
  for (const { variable, level } of term) {
    const { values } = variables[variable];
    if (level === undefined) for (let i = 0; i < column.length; i++) column[i] *= values[i];
    else for (let i = 0; i < column.length; i++) column[i] *= values[i] === level ? 1 : 0;
  }
  return column;
}

function readVariable(input: Input, name: string, reference: string | undefined): Variable {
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
  if (levels.length < 2) constant(input, name);
  const first = reference === undefined ? 0 : levels.indexOf(reference);
  if (first < 0) input.fail(`"${name}" has no level "${reference}".`, suggest(reference!, levels));
  return {
    name,
    levels: [levels[first], ...levels.filter((_, code) => code !== first)],
    values: tabulate(codes.length, (i) =>
      codes[i] === first ? 0 : codes[i] + Number(codes[i] < first),
    ),
  };
}

function expand(input: Input, product: number[], variables: Variable[]): Term[] {
  let terms: Term[] = [[]];
  for (const variable of product) {
    const { name, levels } = variables[variable];
    const parts: Term = levels?.slice(1).map((_, k) => ({ variable, level: k + 1 })) ?? [
      { variable },
    ];
    const count = terms.length * parts.length;
    if (count > MOST_COEFFICIENTS) tooMany(input, `The levels of "${name}"`, count);
    terms = terms.flatMap((term) => parts.map((part) => [...term, part]));
  }
  return terms;
}

function termName(term: Term, variables: Variable[]): string {
  return term
    .map(({ variable, level }) => {
      const { name, levels } = variables[variable];
      return level === undefined ? name : `${name}=${levels![level]}`;
    })
    .join(":");
}

/** Gives a column mean 0 and variance 1. Dividing by the range first keeps squares from overflowing. */
function standardize(column: Float64Array, weight: Float64Array, range: number): [number, number] {
  const total = sum(weight);
  const mean = dot(column, weight) / total;
  let squares = 0;
  for (let i = 0; i < column.length; i++) {
    column[i] = (column[i] - mean) / range;
    squares += weight[i] * column[i] * column[i];
  }
  const spread = Math.sqrt(squares / total);
  for (let i = 0; i < column.length; i++) column[i] /= spread;
  return [mean, spread * range];
}

function withinStrata(
  columns: Float64Array[],
  weight: Float64Array,
  strata: Factor,
): Float64Array[] {
  const { codes, levels } = strata;
  return columns.map((column) => {
    const [sums, totals] = [new Float64Array(levels.length), new Float64Array(levels.length)];
    for (let i = 0; i < column.length; i++) {
      sums[codes[i]] += weight[i] * column[i];
      totals[codes[i]] += weight[i];
    }
    return column.map((value, i) => value - sums[codes[i]] / (totals[codes[i]] || 1));
  });
}

function refuseCollinear(
  input: Input,
  names: string[],
  columns: Float64Array[],
  weight: Float64Array,
  strata?: Factor,
): void {
  const found = firstDependent(columns, weight);
  if (!found) return;
  const name = names[found.column];
  if (found.on.length === 0) constant(input, name, " within each stratum");
  const others = listOf([
    ...found.on.map((j) => `"${names[j]}"`),
    ...(strata ? ["the strata"] : []),
  ]);
  input.fail(
    `The covariate "${name}" is collinear with ${others}, so their effects cannot be told apart.`,
    "Leave one of them out.",
  );
}

function constant(input: Input, name: string, where = ""): never {
  return input.fail(
    `The covariate "${name}" is constant${where}, so its effect cannot be estimated.`,
    "Leave it out.",
  );
}

function tooMany(input: Input, subject: string, count: number): never {
  return input.fail(
    `${subject} would need ${count} coefficients; the most is ${MOST_COEFFICIENTS}.`,
    "Merge levels, or leave a covariate out.",
  );
}
