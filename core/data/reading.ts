import * as z from "zod";
import { oneOrMany } from "../options/schema.ts";
import { isEncoding } from "./formats/decode.ts";

const codes = oneOrMany(z.union([z.number(), z.string()]));

const level = z.union([z.string(), z.number(), z.boolean()]);
const name = z.string().min(1);
const names = oneOrMany(name).refine((list) => list.length > 0, "Name at least one column");
const expression = z.union(
  [name, z.number().transform(String)],
  "Write an expression, and put it in quotes if it has a comma",
);

const MOST_EXPRESSIONS = 100;
const TOO_MANY = `Give at most ${MOST_EXPRESSIONS} expressions`;

/** A value of a column, as a job gives it. */
export type Level = z.output<typeof level>;

/** The roles that several columns may play together. */
const COMBINABLE = ["stratum", "cluster"];

/** The keys of a job that say how its data are read. */
export const readingSchema = z.strictObject({
  rename: z
    .record(z.string(), name)
    .optional()
    .describe(
      "New names for columns, as in `{ first_pos_date: right }`; for those that are there.",
    ),
  join: z
    .strictObject({
      data: name.describe("The table's file, relative to the job file."),
      on: names.describe("The column, or the columns, that both tables have as their key."),
      rename: z
        .record(z.string(), name)
        .optional()
        .describe("New names for that table's columns only."),
    })
    .optional()
    .describe("Adds the columns of a table with one row a key: `{ data: adsl.csv, on: USUBJID }`."),
  fill: names
    .optional()
    .describe("Columns of a visit log whose missing values take the subject's last known one."),
  derive: z
    .record(z.string(), expression)
    .refine((made) => Object.keys(made).length <= MOST_EXPRESSIONS, TOO_MANY)
    .optional()
    .describe("New columns, in order, as in `{ months: days / 30.4375 }`."),
  where: oneOrMany(name)
    .refine((list) => list.length <= MOST_EXPRESSIONS, TOO_MANY)
    .optional()
    .describe('Keeps the rows that meet a condition, as in `PARAMCD == "PFS" and age >= 18`.'),
  columns: z
    .record(z.string(), z.union([z.string(), z.array(name).min(1)], "Give a column's name"))
    .refine(
      (columns) =>
        Object.entries(columns).every(
          ([role, column]) => typeof column === "string" || COMBINABLE.includes(role),
        ),
      "Only stratum and cluster take a list of columns",
    )
    .optional()
    .describe(
      "Which column plays which role, as in `{ time: age }`. `stratum` and `cluster` may be lists.",
    ),
  eventCodes: oneOrMany(level)
    .refine((list) => list.length > 0, "Give at least one value")
    .optional()
    .describe("The values of the status column that mean the event, as in `[dead, relapsed]`."),
  deaths: z
    .enum(["event", "censor"])
    .optional()
    .describe(
      "With the role `death`: a death closes an interval that no visit has (`event`), or leaves it open (`censor`).",
    ),
  varying: names
    .optional()
    .describe(
      "Columns of a visit log that may change; a value holds from its row's time to the next row's.",
    ),
  resolution: z
    .union([z.literal("day"), z.number().positive()])
    .optional()
    .describe("A time that would be exact stands for a window of this length, which starts at it."),
  weights: z
    .enum(["frequency", "sampling"])
    .optional()
    .describe("Whether a weight counts identical subjects, or is a survey's."),
  censoring: z
    .enum(["current-status", "right"])
    .optional()
    .describe("What the columns `time, status` mean."),
  closed: z
    .enum(["right", "both"])
    .optional()
    .describe("`both` reads intervals as [left, right] instead of (left, right]."),
  missing: z
    .enum(["error", "drop"])
    .optional()
    .describe("`drop` leaves out, and counts, the rows that lack a value that a method needs."),
  missingCodes: z
    .union([codes, z.record(z.string(), codes)])
    .optional()
    .describe(
      "Values that stand for a missing value or an open end: a list, or a list for each column.",
    ),
  reversals: z
    .enum(["error", "first-positive"])
    .optional()
    .describe(
      "`first-positive` ignores what a visit log says after a subject's first positive visit.",
    ),
  entry: z
    .enum(["first-visit", "origin"])
    .optional()
    .describe(
      "When a subject comes under observation: at its `first-visit` in a visit log, or at the `origin` of time.",
    ),
  origin: z
    .string()
    .optional()
    .describe("Time 0 for columns of dates: a column, or a date such as 2020-01-31."),
  unit: z
    .enum(["days", "weeks", "months", "years"])
    .optional()
    .describe("The unit of times made from dates; days by default."),
  dateOrder: z
    .enum(["dmy", "mdy", "ymd"])
    .optional()
    .describe("The order of day, month and year, where the file cannot settle it."),
  firstYear: z
    .int()
    .min(1000)
    .max(9000)
    .optional()
    .describe("Two-digit years fall in the hundred years that start with this one."),
  decimal: z
    .enum([".", ","])
    .optional()
    .describe("The decimal mark, where the file cannot settle it."),
  delimiter: z
    .string()
    .length(1)
    .regex(/[^"\n\r]/)
    .optional()
    .describe("What separates the cells of a text file; found from the file by default."),
  encoding: z
    .string()
    .refine(isEncoding, "Give a name such as windows-1250, gbk or shift_jis")
    .optional()
    .describe("The code page of a text file that is not Unicode; Windows-1252 by default."),
  labels: z
    .record(z.string(), z.union([z.string(), z.number()]).transform(String))
    .optional()
    .describe(
      "Words for the report, as in `{ time: Months from randomisation, arm: Treatment }`. The variable labels of a SAS or Stata file are the default.",
    ),
  sheet: z
    .union([z.string(), z.int().min(1)])
    .optional()
    .describe(
      "A workbook's sheet, or a data set of a SAS transport file, by name or by number from 1.",
    ),
});

export type ReadingKeys = z.output<typeof readingSchema>;

export interface Reading extends Omit<ReadingKeys, "columns"> {
  columns?: Record<string, string>;
  /**
   * The roles that several columns play. `columns` has the name of the one column that is made of
   * them.
   */
  combined?: Record<string, string[]>;
  /** The keys and roles that a design offers, and that a method may pass over. */
  optional?: string[];
}

export function toReading({ columns = {}, ...keys }: ReadingKeys): Reading {
  const roles = Object.entries(columns);
  const lists = roles.filter((role): role is [string, string[]] => Array.isArray(role[1]));
  return {
    ...keys,
    columns: Object.fromEntries(roles.map(([role, each]) => [role, [each].flat().join(", ")])),
    ...(lists.length > 0 && { combined: Object.fromEntries(lists) }),
  };
}
