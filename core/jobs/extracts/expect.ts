// The key `expect`: checks that stop a run before a bad extract gives a result.
import * as z from "zod";
import { cached } from "../../collections.ts";
import { Input } from "../../data/input.ts";
import type { Prepared } from "../../data/prepare/prepare.ts";
import type { Table } from "../../data/table.ts";
import { oneOrMany } from "../../options/schema.ts";
import { InputError } from "../../results/errors.ts";
import { formatLevel, formatPercent, listOf, plural } from "../../text.ts";
import { period } from "../period.ts";

const level = z.union([z.string(), z.number(), z.boolean()]).transform(String);

/** The checks that need only the data at hand. */
export const expectOfData = z.strictObject({
  rows: z
    .tuple([z.int().min(0), z.int().min(1)])
    .refine(([least, most]) => least <= most, "Give the fewest rows first")
    .optional()
    .describe("The fewest and the most rows that the file may have."),
  unique: oneOrMany(z.string().min(1))
    .refine((columns) => columns.length > 0, "Name at least one column")
    .optional()
    .describe("A column, or columns together, whose value no two rows may share."),
  levels: z
    .record(z.string(), z.array(level).min(1))
    .optional()
    .describe("The values that a column must have: all of them, and no others."),
});

export const expectSchema = expectOfData.extend({
  shrink: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe("The largest share of rows that may be lost since the last good run."),
  within: period.optional().describe("Raises the alarm when no extract has come for so long."),
});

export type Expectations = z.output<typeof expectSchema>;

const REMEDY = "Mend the file; or, if it is right, change `expect`.";

/** Of the file as it came. `earlier` is the one of the last good run. */
export function requireRows(
  { rows, shrink }: Expectations,
  { file, rowCount }: Table,
  earlier?: { file: string; rows: number },
): void {
  const stop = (cause: string): never => {
    throw new InputError({
      file,
      cause: `It has ${plural(rowCount, "row")}, ${cause}.`,
      remedy: REMEDY,
    });
  };
  if (rows && (rowCount < rows[0] || rowCount > rows[1]))
    stop(`and \`expect.rows\` is ${rows[0]} to ${rows[1]}`);
  if (shrink === undefined || !earlier) return;
  const lost = (earlier.rows - rowCount) / earlier.rows;
  if (lost > shrink)
    stop(
      `${formatPercent(lost)} fewer than the ${earlier.rows} of the last good run (${earlier.file}), and \`expect.shrink\` is ${formatLevel(shrink)}`,
    );
}

/** Of the rows and columns that `rename`, `join`, `derive` and `where` leave. */
export function requireCells({ unique, levels = {} }: Expectations, prepared: Prepared): void {
  const input = new Input(prepared.table, prepared.reading);
  if (unique) {
    const columns = unique.map((column) => input.labels(column));
    const keys = columns[0].map((_, row) => JSON.stringify(columns.map((labels) => labels[row])));
    const firstRow = new Map<string, number>();
    for (const [row, key] of keys.entries()) cached(firstRow, key, () => row);
    input.require(
      unique[0],
      (row) => firstRow.get(keys[row]) === row,
      (cell) => `${cell} repeats an earlier row's ${listOf(unique)}, against \`expect.unique\`.`,
      REMEDY,
    );
  }
  for (const [column, wanted] of Object.entries(levels)) {
    const labels = input.labels(column);
    const found = [...new Set(labels)].filter((label) => label !== null);
    // 1.0 in a file is the level 1.
    const isLevel = (label: string, level: string): boolean =>
      label === level || (/^-?\d+\.\d*0$/.test(label) && String(Number(label)) === level);
    const strange = new Set<string | null>(
      found.filter((label) => !wanted.some((level) => isLevel(label, level))),
    );
    input.require(
      column,
      (row) => !strange.has(labels[row]),
      (cell) => `${cell} is not among \`expect.levels\`: ${listOf(wanted, 20)}.`,
      REMEDY,
    );
    const absent = wanted.filter((level) => !found.some((label) => isLevel(label, level)));
    if (absent.length > 0)
      throw new InputError({
        file: prepared.table.file,
        column,
        cause: `No row has ${listOf(absent)}, against \`expect.levels\`.`,
        remedy: REMEDY,
      });
  }
}
