// A function of a data frame, in R or Python, as a method.
import { parse } from "node:path";
import { isMissing } from "../../core/data/cells.ts";
import type { Input } from "../../core/data/input.ts";
import { ENTRY, LEFT, RIGHT } from "../../core/data/roles.ts";
import type { Method } from "../../core/methods/method.ts";
import { defineMethod } from "../../core/plugins.ts";
import { InputError, suggest } from "../../core/results/errors.ts";
import { ESTIMATE_COLUMNS, type Finding } from "../../core/results/rows.ts";
import { compareText } from "../../core/text.ts";
import { Interpreter } from "./interpreter.ts";
import { type Cleanups, type Plugin, languageOf } from "./plugin.ts";

type Scalar = string | number | boolean;
/** Numbers, or a factor whose missing values have the code -1. */
type Column = Float64Array | { levels: string[]; codes: Float64Array };

interface Description {
  name?: string;
  defaults?: Record<string, Scalar | number[] | string[]>;
  /** The scale of its coefficients. */
  model?: "ph" | "po" | "aft" | "additive";
}

interface Answer {
  columns: Record<string, unknown>;
  converged?: boolean;
  warnings: string[];
}

export function loadForeign(plugin: Plugin, cleanups: Cleanups): Method {
  const language = languageOf(plugin.file)!;
  const interpreter = new Interpreter(plugin, language);
  cleanups.push(() => interpreter.close());
  const { name, defaults, model } = interpreter.ask<Description>({});
  return defineMethod({
    name: name ?? parse(plugin.file).name,
    summary: `A method of your own, in ${language}.`,
    options: defaults ?? {},
    ...(model && { estimands: () => ({ coefficients: model, nullHypothesis: "equal-groups" }) }),
    read: frameOf,
    analyse(data, given, { random }) {
      const options = Object.fromEntries(
        Object.keys(defaults ?? {}).map((key) => [key, given[key]]),
      );
      const seed = random.integer(2 ** 31 - 1);
      const { columns, ...rest } = interpreter.ask<Answer>({ data, options, seed });
      return { ...rest, estimates: rowsOf(columns) };
    },
  }) as Method;
}

/** Every column, and each role under its own name too. An open end is infinite. */
function frameOf(input: Input): Record<string, Column> {
  const columns = input.columnNames.map((name) => [name, columnOf(input, name)]);
  const roles = Object.keys(input.reading.columns ?? {}).map((name) => [
    name,
    columnOf(input, input.columnOf({ name, aliases: [] })),
  ]);
  const frame = Object.fromEntries([...columns, ...roles]) as Record<string, Column>;
  if (input.has(LEFT) && input.has(RIGHT)) {
    frame.left = input.numbers(LEFT, -Infinity, "first");
    frame.right = input.numbers(RIGHT, Infinity, "last");
  }
  if (input.has(ENTRY)) frame.entry = input.numbers(ENTRY);
  return frame;
}

function columnOf(input: Input, name: string): Column {
  if (input.isNumeric(name) && !input.table.about?.(name)?.levels) return input.values(name);
  const own = input.labels(name);
  const present = own.filter((label) => label !== null);
  const levels = input.cells(name).some(isMissing)
    ? [...new Set(present)].sort(compareText)
    : input.factor(name).levels;
  const codes = new Map(levels.map((level, code) => [level, code]));
  return { levels, codes: Float64Array.from(own, (label) => codes.get(label!) ?? -1) };
}

const COLUMNS = Object.keys(ESTIMATE_COLUMNS).filter((name) => !["method", "group"].includes(name));

/** A column of one value stands for all rows, as in a data frame. */
function rowsOf(given: Answer["columns"]): Finding[] {
  const columns = Object.entries(given).map(([name, cells]) => [name, [cells].flat()] as const);
  const length = Math.max(0, ...columns.map(([, cells]) => cells.length));
  const rows = Array.from({ length }, (): Record<string, unknown> => ({}));
  for (const [name, cells] of columns) {
    const fail = (why: string, remedy?: string): never => {
      throw new InputError({ cause: `The plugin's column "${name}" ${why}.`, remedy });
    };
    if (!COLUMNS.includes(name)) fail("is not a column of a result", suggest(name, COLUMNS));
    if (cells.length !== length && cells.length !== 1) fail("is shorter than the others");
    rows.forEach((row, i) => {
      const cell = cells[i % cells.length];
      if (cell === null) return;
      if (ESTIMATE_COLUMNS[name] === "text") row[name] = String(cell);
      else if (typeof cell !== "string" || /^-?Infinity$/.test(cell)) row[name] = Number(cell);
      else fail("holds text, not numbers");
    });
  }
  return rows as Finding[];
}
