// The design matrix of a regression, and the means to make the same of new rows.
import type { Factor, Input } from "../../data/input.ts";
import { firstDependent } from "../../numeric/linear/collinearity.ts";
import { addScaled, dot, finiteRange, sum, tabulate } from "../../numeric/vectors.ts";
import { listOf } from "../../text.ts";
import { type Contrast, readContrast } from "./contrasts.ts";
import { type Part, columnsOf, productsOf } from "./formula.ts";
import {
  type Encoder,
  type Variable,
  encoderOf,
  readVariable,
  refuseConstant,
} from "./variables.ts";

const MOST_COEFFICIENTS = 200;

export interface Design {
  /** One per coefficient, as (value - centre) / scale. */
  columns: Float64Array[];
  /** Added to the linear predictor. It is centred too. */
  offset?: Float64Array;
}

export interface Covariates extends Design {
  /** One per coefficient: `age`; `arm=B` for an indicator; `age:arm=B` for an interaction. */
  names: string[];
  /** The product that each coefficient belongs to: `arm`, `age:arm`. */
  owners: string[];
  /** The period of each, where effects change with time. */
  series?: string[];
  centre: Float64Array;
  /** A coefficient of the data's own unit is the fitted one over this. */
  scale: Float64Array;
  offsetCentre: number;
  variables: Variable[];
  contrasts: Contrast[];
  /** The columns and the offset, neither centred nor scaled, of rows with other values. */
  encode(variables: Variable[]): Design;
}

export interface CovariateChoice {
  covariates: readonly string[];
  /** The reference level by column. A column of numbers that is named here is a factor. */
  reference?: Record<string, string | number | boolean>;
  contrasts?: Record<string, number>[];
}

export interface CovariateSettings {
  /** One per row of the input; 1 if left out. */
  weight?: Float64Array;
  /** Groups with a baseline each: a covariate must vary within them. */
  strata?: Factor;
  /** False for a model that a shift of the covariates would change. */
  centred?: boolean;
  /** True for a method without coefficients, which collinear covariates do not harm. */
  mayBeCollinear?: boolean;
  /** True for a method that uses `offset`. */
  offsets?: boolean;
}

/** What one coefficient multiplies: one column of each part of a product. */
type Term = { part: Part; column: number }[];

/**
 * Read the outcome first, so that the rows line up. Constant and collinear covariates are errors
 * that name them.
 */
export function readCovariates(
  input: Input,
  choice: CovariateChoice,
  settings: CovariateSettings = {},
): Covariates {
  const { weight = new Float64Array(input.length).fill(1), strata, centred = true } = settings;
  const all = productsOf(input, choice.covariates);
  const parts = [...new Set(all.flat())];
  const references = new Map(
    Object.entries(choice.reference ?? {}).map(([name, level]) => [name, String(level)]),
  );
  for (const name of references.keys())
    if (!parts.some((part) => part.name === name)) input.columnOf(name);
  const variables = columnsOf(all).map((name) => readVariable(input, name, references.get(name)));
  const encoders = new Map(
    parts.map((part) => [
      part,
      encoderOf(input, part, variables, weight, references.get(part.name)),
    ]),
  );

  const offsets = parts.filter((part) => part.offset);
  const products = all.filter((product) => product.length > 1 || !product[0].offset);
  if (offsets.length > 0 && !settings.offsets)
    input.refuse(
      "This method takes no offset.",
      "Use parametric, piecewise-exponential, cox or proportional-odds.",
    );
  if (products.flat().some((part) => part.offset))
    input.refuse("An offset cannot be part of a product.", "List it by itself.");
  const terms = products.flatMap((product) => termsOf(input, product, products, encoders));
  if (terms.length > MOST_COEFFICIENTS) tooMany(input, "The covariates", terms.length);
  const names = terms.map((term) =>
    term.map(({ part, column }) => encoders.get(part)!.labels[column]).join(":"),
  );
  const owners = terms.map((term) => term.map(({ part }) => part.name).join(":"));

  const encode = (rows: Variable[]): Design => {
    const encoded = new Map(parts.map((part) => [part, encoders.get(part)!.encode(rows)]));
    const columns = terms.map((term) =>
      term
        .map(({ part, column }) => encoded.get(part)![column])
        .reduce((a, b) => tabulate(a.length, (i) => a[i] * b[i]))
        .slice(),
    );
    if (offsets.length === 0) return { columns };
    return {
      columns,
      offset: tabulate(rows[0].values.length, (i) =>
        sum(offsets.map((part) => encoded.get(part)![0][i])),
      ),
    };
  };
  const { columns, offset } = encode(variables);
  const [centre, scale] = [new Float64Array(terms.length), new Float64Array(terms.length)];
  columns.forEach((column, j) => {
    const [low, high] = finiteRange(column);
    if (!(high - low > 1e-14 * Math.abs(high))) refuseConstant(input, names[j]);
    [centre[j], scale[j]] = standardize(column, weight, high - low);
  });
  if (!settings.mayBeCollinear)
    refuseCollinear(
      input,
      names,
      strata ? withinStrata(columns, weight, strata) : columns,
      weight,
      strata,
    );

  const contrasts = (choice.contrasts ?? []).map((given) => readContrast(input, names, given));
  const offsetCentre = offset ? dot(offset, weight) / sum(weight) : 0;
  const covariates = { names, owners, centre, scale, offsetCentre, variables, contrasts, encode };
  if (centred)
    return { ...covariates, columns, offset: offset?.map((value) => value - offsetCentre) };
  centre.fill(0);
  return { ...covariates, ...designOf(covariates, variables) };
}

/** New rows, encoded with the data's own levels and knots, and centred and scaled as they are. */
export function designOf(
  { encode, centre, scale, offsetCentre }: Omit<Covariates, "columns">,
  rows: Variable[],
): Design {
  const { columns, offset } = encode(rows);
  return {
    columns: columns.map((column, j) => column.map((value) => (value - centre[j]) / scale[j])),
    offset: offset?.map((value) => value - offsetCentre),
  };
}

/** Writes each row's linear predictor into `out`. Coefficients beyond the columns are ignored. */
export function linearPredictor(
  { columns, offset }: Design,
  coefficients: ArrayLike<number>,
  out: Float64Array,
): Float64Array {
  if (offset) out.set(offset);
  else out.fill(0);
  columns.forEach((column, j) => addScaled(out, coefficients[j], column));
  return out;
}

/**
 * A factor leaves out its reference level only where the model already holds the product without
 * that factor. So `g, x:g` gives a slope for every level, and `x, x:g` differences of slopes.
 */
function termsOf(
  input: Input,
  product: Part[],
  products: Part[][],
  encoders: Map<Part, Encoder>,
): Term[] {
  const isFactor = (part: Part): boolean => encoders.get(part)!.factor;
  const isHeld = (margin: Part[]): boolean =>
    margin.length === 0 ||
    products.some((other, k) => {
      const more = other.filter((part) => !margin.includes(part));
      const spans = more.length === 0 || (k < products.indexOf(product) && more.every(isFactor));
      return (
        spans &&
        other.length - more.length === margin.length &&
        margin.every((part) => other.includes(part))
      );
    });
  const whole = product.map((part, k) => !isFactor(part) || !isHeld(product.toSpliced(k, 1)));
  let terms: Term[] = [[]];
  product.forEach((part, k) => {
    const columns = [...encoders.get(part)!.labels.keys()].slice(whole[k] ? 0 : 1);
    const count = terms.length * columns.length;
    if (count > MOST_COEFFICIENTS) tooMany(input, `The levels of "${part.name}"`, count);
    terms = terms.flatMap((term) => columns.map((column) => [...term, { part, column }]));
  });
  // All the cells of some factors add up to what the model holds without them: the baseline, say.
  const cells = product.some(isFactor) && whole.every(Boolean);
  return cells && isHeld(product.filter((part) => !isFactor(part))) ? terms.slice(1) : terms;
}

/** Gives a column mean 0 and variance 1. Dividing by the range first keeps squares finite. */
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
  if (found.on.length === 0) refuseConstant(input, name, " within each stratum");
  const others = listOf([
    ...found.on.map((j) => `"${names[j]}"`),
    ...(strata ? ["the strata"] : []),
  ]);
  input.fail(
    `The covariate "${name}" is collinear with ${others}, so their effects cannot be told apart.`,
    "Leave one of them out.",
  );
}

function tooMany(input: Input, subject: string, count: number): never {
  return input.fail(
    `${subject} would need ${count} coefficients; the most is ${MOST_COEFFICIENTS}.`,
    "Merge levels, or leave a covariate out.",
  );
}
