import * as z from "zod";
import { oneOrMany } from "../options/schema.ts";
import { isEncoding } from "./formats/decode.ts";

const codes = oneOrMany(z.union([z.number(), z.string()]));

/** The keys of a job that say how its data are read. */
export const readingSchema = z.strictObject({
  columns: z
    .record(z.string(), z.string())
    .optional()
    .describe("Which column plays which role, as in `{ time: age }`."),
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
  sheet: z
    .union([z.string(), z.int().min(1)])
    .optional()
    .describe("A workbook's sheet, by name or by number from 1."),
});

export type Reading = z.output<typeof readingSchema>;
