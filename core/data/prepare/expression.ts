// The value of an expression in every row. It can reach nothing but the columns that it is given.
// A missing value makes the result missing, unless `and`, `or`, `if` or `missing` settle it.
import { exp, log, pow } from "../../numeric/math.ts";
import { tabulate } from "../../numeric/vectors.ts";
import { suggest } from "../../results/errors.ts";
import { compareText, formatValue } from "../../text.ts";
import { UNIT_MS, parseIsoDate } from "../dates.ts";
import { type Syntax, mistake } from "./syntax.ts";

/**
 * A value for each row. A column of numbers may have both forms, so that `site == "01"` holds as
 * typed.
 */
export interface Values {
  /** NaN where missing; true is 1 and false is 0. */
  numbers?: Float64Array;
  /** Null where missing. */
  labels?: () => (string | null)[];
  /** The labels' own order, if they have one. */
  levels?: string[];
  /** The numbers answer a yes or no question. */
  logical?: boolean;
  /** The numbers are dates, as days since 1970. */
  dated?: boolean;
  /** Of a column of text: a cell that is no number. */
  example?: string;
}

export interface Scope {
  length: number;
  names: readonly string[];
  /** Undefined if there is no such column. */
  column(name: string): Values | undefined;
}

/** The operands of one call, each as the kind of value that it must be. */
interface Operands {
  length: number;
  all: Values[];
  numbers(k: number): Float64Array;
  truths(k: number): Float64Array;
  labels(k: number): (string | null)[];
  fail(cause: string): never;
}

interface Operation {
  count: [least: number, most: number];
  apply(operands: Operands): Values;
}

const ofNumber = (compute: (x: number) => number): Operation => ({
  count: [1, 1],
  apply: ({ numbers }) => ({ numbers: numbers(0).map((x) => compute(x)) }),
});

const ofNumbers = (combine: (a: number, b: number) => number, most = 2): Operation => ({
  count: [2, most],
  apply: ({ all, numbers }) => ({
    numbers: all.slice(1).reduce((a, _, k) => {
      const b = numbers(k + 1);
      return a.map((x, i) => (Number.isNaN(x) || Number.isNaN(b[i]) ? NaN : combine(x, b[i])));
    }, numbers(0)),
  }),
});

/** The sign of the first operand less operand k: as numbers if both are, else as text. */
function order({ all, length, labels }: Operands, k: number): Float64Array {
  const [a, b] = [all[0].numbers, all[k].numbers];
  if (a && b) return a.map((x, i) => (x === b[i] ? 0 : Math.sign(x - b[i])));
  const [first, second] = [labels(0), labels(k)];
  return tabulate(length, (i) =>
    first[i] === null || second[i] === null ? NaN : compareText(first[i], second[i]),
  );
}

const comparison = (holds: (sign: number) => boolean, ranks = true): Operation => ({
  count: [2, 2],
  apply(operands) {
    // As text, 9 comes after 10.
    if (ranks && operands.all.some(({ numbers }) => numbers)) [0, 1].forEach(operands.numbers);
    return {
      numbers: order(operands, 1).map((sign) => (Number.isNaN(sign) ? NaN : Number(holds(sign)))),
      logical: true,
    };
  },
});

/** `or` is settled by a 1, and `and` by a 0, whatever else is missing. */
const settledBy = (decisive: number): Operation => ({
  count: [2, 2],
  apply({ truths }) {
    const second = truths(1);
    const numbers = truths(0).map((x, i) =>
      x === decisive || second[i] === decisive ? decisive : x * second[i],
    );
    return { numbers, logical: true };
  },
});

const membership = (found: number): Operation => ({
  count: [2, Infinity],
  apply(operands) {
    const apart = new Float64Array(operands.length).fill(1);
    for (let k = 1; k < operands.all.length; k++)
      order(operands, k).forEach((sign, i) => (apart[i] *= Math.sign(sign)));
    return { numbers: apart.map((x) => Math.abs(found - Math.abs(x))), logical: true };
  },
});

function choose({ all: [, yes, no], truths, labels }: Operands): Values {
  const test = truths(0);
  const [ifSo, ifNot] = [yes.numbers, no.numbers];
  if (ifSo && ifNot) {
    const numbers = test.map((x, i) => (Number.isNaN(x) ? NaN : (x ? ifSo : ifNot)[i]));
    return { numbers, logical: yes.logical && no.logical };
  }
  const choices = [labels(2), labels(1)];
  return { labels: () => Array.from(test, (x, i) => choices[x]?.[i] ?? null) };
}

/** `cut(age, [40, 65])` has the levels "<40", "40 to <65" and ">=65". */
function cut({ all, numbers, fail }: Operands): Values {
  const cuts = all.slice(1).map((_, k) => numbers(k + 1).reduce((a, b) => (a === b ? a : NaN)));
  if (cuts.some((end, k) => Number.isNaN(end) || end <= cuts[k - 1]))
    fail("the cuts must be fixed numbers, in rising order.");
  const ends = cuts.map(formatValue);
  const levels = [
    `<${ends[0]}`,
    ...ends.map((end, k) => (ends[k + 1] ? `${end} to <${ends[k + 1]}` : `>=${end}`)),
  ];
  const values = numbers(0);
  const levelOf = (x: number): string | null =>
    Number.isNaN(x) ? null : levels[cuts.filter((end) => end <= x).length];
  return { levels, labels: () => Array.from(values, levelOf) };
}

const FUNCTIONS: Record<string, Operation> = {
  log: ofNumber(log),
  exp: ofNumber(exp),
  sqrt: ofNumber(Math.sqrt),
  abs: ofNumber(Math.abs),
  min: ofNumbers(Math.min, Infinity),
  max: ofNumbers(Math.max, Infinity),
  if: { count: [3, 3], apply: choose },
  cut: { count: [2, Infinity], apply: cut },
  missing: {
    count: [1, 1],
    apply: ({ all: [{ numbers }], labels }) => ({
      numbers:
        numbers?.map((x) => Number(Number.isNaN(x))) ??
        Float64Array.from(labels(0), (label) => Number(label === null)),
      logical: true,
    }),
  },
};

const OPERATIONS = new Map(
  Object.entries<Operation>({
    ...FUNCTIONS,
    negate: ofNumber((x) => -x),
    "+": ofNumbers((a, b) => a + b),
    "-": ofNumbers((a, b) => a - b),
    "*": ofNumbers((a, b) => a * b),
    "/": ofNumbers((a, b) => a / b),
    "^": ofNumbers(pow),
    "==": comparison((sign) => sign === 0, false),
    "!=": comparison((sign) => sign !== 0, false),
    "<": comparison((sign) => sign < 0),
    "<=": comparison((sign) => sign <= 0),
    ">": comparison((sign) => sign > 0),
    ">=": comparison((sign) => sign >= 0),
    in: membership(1),
    "not in": membership(0),
    and: settledBy(0),
    or: settledBy(1),
    not: {
      count: [1, 1],
      apply: ({ truths }) => ({ numbers: truths(0).map((x) => 1 - x), logical: true }),
    },
  }),
);

const TAKE_LISTS = ["in", "not in", "cut"];

/** `syntax` is `parse(text)`, or a part of it. */
export function evaluate(text: string, syntax: Syntax, scope: Scope): Values {
  const { length } = scope;
  const fail = (cause: string, remedy?: string, { at } = syntax): never => {
    throw mistake(text, at, cause, remedy);
  };
  if (syntax.kind === "list") return fail("a list belongs after `in`, or in `cut`.");
  if (syntax.kind === "column")
    return (
      scope.column(syntax.name) ??
      fail(
        `there is no column "${syntax.name}".`,
        `${suggest(syntax.name, scope.names)} Text needs quotes.`,
      )
    );
  if (syntax.kind === "constant") {
    const { value, typed } = syntax;
    const labels = (): string[] => new Array<string>(length).fill(typed);
    if (typeof value === "string") {
      const days = (parseIsoDate(value) ?? NaN) / UNIT_MS.days;
      if (Number.isNaN(days)) return { labels };
      return { numbers: new Float64Array(length).fill(days), dated: true, labels };
    }
    return {
      // Made when asked for, so that a long list never holds a column for each of its values.
      get numbers() {
        return new Float64Array(length).fill(Number(value));
      },
      labels,
      logical: typeof value === "boolean",
    };
  }

  const { name } = syntax;
  const operation =
    OPERATIONS.get(name) ??
    fail(`there is no function "${name}".`, suggest(name, Object.keys(FUNCTIONS)));
  const operands = syntax.operands.flatMap((each, k) =>
    k > 0 && each.kind === "list" && TAKE_LISTS.includes(name) ? each.operands : each,
  );
  const [least, most] = operation.count;
  if (operands.length < least || operands.length > most)
    fail(
      `${name} takes ${most > least ? "at least " : ""}${least} ${least > 1 ? "values" : "value"}, not ${operands.length}.`,
    );
  const all = operands.map((each) => evaluate(text, each, scope));
  const numbers = (k: number): Float64Array =>
    all[k].numbers ??
    fail(
      `a number is needed, but this is text${all[k].example ? `, such as ${all[k].example}` : ""}.`,
      "If a code in the column stands for a missing value, list it in missingCodes.",
      operands[k],
    );
  const values = operation.apply({
    length,
    all,
    numbers,
    truths: (k) => asTruths(text, operands[k], all[k]),
    labels: (k) =>
      all[k].labels?.() ?? Array.from(numbers(k), (x) => (Number.isNaN(x) ? null : String(x))),
    fail,
  });
  return values.numbers && givesDate(name, all, fail) ? { ...values, dated: true } : values;
}

/** A condition's value in every row: 1, 0, or NaN where a missing value leaves it open. */
export function truthsOf(text: string, syntax: Syntax, scope: Scope): Float64Array {
  return asTruths(text, syntax, evaluate(text, syntax, scope));
}

function asTruths(text: string, { at }: Syntax, { numbers }: Values): Float64Array {
  if (numbers?.every((x) => !x || x === 1)) return numbers;
  throw mistake(text, at, "this is not true or false.", "Compare it with a value, as in `x > 0`.");
}

const KEEP_DATES = ["min", "max", "if"];
const COMPARE_DATES = ["==", "!=", "<", "<=", ">", ">=", "in", "not in", "missing"];

/**
 * Days may be added to a date or taken from it, and two dates differ by days. Nothing else mixes
 * the two.
 */
function givesDate(
  name: string,
  all: Values[],
  fail: (cause: string, remedy: string) => never,
): boolean {
  const operands = name === "if" ? all.slice(1) : all;
  if (!operands.some(({ dated }) => dated)) return false;
  // An empty column may be of either kind.
  const dates = operands.map(({ dated, numbers }) => dated || !numbers?.some(Number.isFinite));
  if (name === "-" && dates[0]) return !dates[1];
  if (name === "+" && !operands.every(({ dated }) => dated)) return true;
  if (dates.every(Boolean) && [...KEEP_DATES, ...COMPARE_DATES].includes(name))
    return KEEP_DATES.includes(name);
  return fail(
    "a date is used as a number.",
    'Subtract another date to get days, or compare it with one in quotes, as in "2020-01-31".',
  );
}
