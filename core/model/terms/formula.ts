// What the entries of `covariates` mean, as in R's formulas: `a:b` is a product, and `a*b` is short
// for a, b and a:b. A part of a product is a column, an expression, a spline or an offset.
import { cached } from "../../collections.ts";
import type { Input } from "../../data/input.ts";
import { type Syntax, columnsIn, mistake, parse } from "../../data/prepare/syntax.ts";
import { unlessRefused } from "../../results/errors.ts";
import { splitOutsideBrackets } from "../../text.ts";

const MOST_CROSSED = 6;
const MOST_DEGREES = 20;

export interface Part {
  /** As it was written. */
  name: string;
  /** What it takes from the data: for a spline or an offset, the expression inside. */
  syntax: Syntax;
  /** The degrees of freedom of a spline. */
  spline?: number;
  offset?: boolean;
}

/** Each product once, in the order of the entries. Parts of the same name are the same object. */
export function productsOf(input: Input, entries: readonly string[]): Part[][] {
  const parts = new Map<string, Part>();
  const products = new Map<string, Part[]>();
  for (const names of entries.flatMap((entry) => expand(input, entry))) {
    for (const name of names) cached(parts, name, () => partOf(input, name));
    const key = names.toSorted().join("\0");
    if (!products.has(key))
      products.set(
        key,
        names.map((name) => parts.get(name)!),
      );
  }
  return [...products.values()];
}

/** The columns that the entries read, as they name them. */
export function columnsOf(products: Part[][]): string[] {
  return [...new Set(products.flat().flatMap(({ syntax }) => columnsIn(syntax)))];
}

function expand(input: Input, entry: string): string[][] {
  const isColumn = (text: string): boolean => input.columnNames.includes(text);
  if (isColumn(entry)) return [[entry]];
  const factorsOf = (text: string): string[] =>
    isColumn(text) ? [text] : splitOutsideBrackets(text, ":");
  // Beside a number or other arithmetic, as in `dose*2` and `a*b/c`, a star multiplies.
  const standsAlone = (text: string): boolean =>
    isColumn(text) ||
    (/^[^\d.]/.test(text) &&
      [..."+-/^<>="].every((sign) => splitOutsideBrackets(text, sign).length === 1));
  const crossed = splitOutsideBrackets(entry, "*").map(factorsOf);
  if (!crossed.flat().every(standsAlone) || factorsOf(entry).every(isColumn))
    return [factorsOf(entry)];
  if (crossed.length > MOST_CROSSED)
    input.refuse(
      `"${entry}" crosses more than ${MOST_CROSSED} covariates.`,
      "List the products that you need.",
    );
  return crossed
    .reduce<string[][]>(
      (products, names) => [
        ...products,
        names,
        ...products.map((earlier) => [...earlier, ...names]),
      ],
      [],
    )
    .sort((a, b) => a.length - b.length);
}

function partOf(input: Input, name: string): Part {
  const column: Part = { name, syntax: { kind: "column", name, at: 0 } };
  if (input.columnNames.includes(name) || !/[-+*/^<>=`(]| (in|and|or) |^not /.test(name))
    return column;
  // A header is also found without its punctuation, but `x^2` must not find a column x2.
  const exists = (text: string): boolean => unlessRefused(() => input.columnOf(text)) !== undefined;
  if (exists(name) && !unlessRefused(() => columnsIn(parse(name)).every(exists))) return column;

  const syntax = parse(name);
  if (columnsIn(syntax).length === 0) throw mistake(name, 0, "a covariate needs a column.");
  if (/\bmissing\s*\(/.test(name))
    throw mistake(
      name,
      0,
      "a covariate's columns cannot have missing values.",
      "Make a column of it with `derive`.",
    );
  if (syntax.kind !== "call") return { name, syntax };
  const [inside, degrees] = syntax.operands;
  if (
    syntax.name === "+" &&
    !name.startsWith("(") &&
    syntax.operands.every((each) => columnsIn(each).length > 0)
  )
    input.warn(
      `"${name}" is one covariate, a sum. For an effect of each, list them apart; for the sum without this warning, put it in brackets.`,
    );
  if (syntax.name === "offset") {
    if (syntax.operands.length !== 1) throw mistake(name, 0, "offset takes one value.");
    return { name, syntax: inside, offset: true };
  }
  if (syntax.name !== "spline") return { name, syntax };
  const spline = syntax.operands.length === 2 && degrees.kind === "constant" ? degrees.value : 0;
  if (
    typeof spline !== "number" ||
    !Number.isInteger(spline) ||
    spline < 1 ||
    spline > MOST_DEGREES
  )
    throw mistake(
      name,
      0,
      `a spline needs its degrees of freedom, from 1 to ${MOST_DEGREES}.`,
      "Write it as spline(age, 3).",
    );
  return { name, syntax: inside, spline };
}
