// Options that mean the same in every method.
import * as z from "zod";
import type { Support } from "../numeric/smoothing/kernel.ts";
import { finiteRange, grid } from "../numeric/vectors.ts";
import { refuse } from "../results/errors.ts";
import { formatValue } from "../text.ts";
import { oneOrMany } from "./schema.ts";

export const MOST_POINTS = 10_000;
export const MOST_REPLICATES = 10_000_000;

export const at = oneOrMany(z.number())
  .refine(
    (points) => points.length > 0 && points.length <= MOST_POINTS,
    `Give between 1 and ${MOST_POINTS} points`,
  )
  .refine((points) => new Set(points).size === points.length, "Give each point once")
  .optional()
  .describe("Where the curve is reported.");

export const support = z
  .tuple([z.number(), z.number()])
  .refine(([start, end]) => start < end, "The start must lie below the end")
  .optional()
  .describe("The range [a, b] that the curve covers; by default from 0 to the largest time.");

export const level = z.number().gt(0).lt(1).default(0.95).describe("The confidence level.");

export const quantiles = z
  .array(z.number().gt(0).lt(1))
  .max(1000)
  .default([0.25, 0.5, 0.75])
  .describe("Which quantiles to report.");

export const curve = z
  .enum(["cdf", "survival"])
  .default("cdf")
  .describe("Report the share that has had the event, or the share that has not.");

export const alternative = z
  .enum(["two-sided", "less", "greater"])
  .default("two-sided")
  .describe("`greater`: the second group has earlier events, or larger values.");

export type Alternative = z.output<typeof alternative>;

/** For a method whose default count depends on its other options. */
export const optionalReplicates = z.int().min(1).max(MOST_REPLICATES).optional();

export function replicateCount(
  fallback: number,
  description = "How many resamples.",
): z.ZodDefault<z.ZodInt> {
  return optionalReplicates.unwrap().default(fallback).describe(description);
}

/** Refuses any of `keys` that differs from its default, since `variant` would ignore it. */
export function refuseUnused<Schema extends z.ZodObject>(
  schema: Schema,
  chosen: z.output<Schema>,
  keys: (keyof z.output<Schema> & string)[],
  variant: string,
): void {
  for (const key of keys) {
    const fallback: unknown = (schema.shape[key] as z.ZodType).parse(undefined);
    if (JSON.stringify(chosen[key]) !== JSON.stringify(fallback))
      refuse(
        `\`${key}\` has no effect with ${variant}.`,
        "Leave it out, or choose a variant that uses it.",
      );
  }
}

/** The given support, which must hold every finite time; else from 0, or the least time if negative, to the largest. */
export function supportOf(given: Support | undefined, ...times: Float64Array[]): Support {
  const [least, largest] = finiteRange(...times);
  const [start, end] = given ?? [Math.min(0, least), largest];
  if (!(start < end)) refuse("The times span no range.", "Set `support`.");
  if (least < start || largest > end) {
    const cause = `The times run from ${formatValue(least)} to ${formatValue(largest)}, beyond the support [${start}, ${end}].`;
    refuse(cause, "Widen `support`, or leave it out.");
  }
  return [start, end];
}

/** The given points, which must lie in the support; else 100 equally spaced ones. */
export function pointsIn(given: number[] | undefined, [start, end]: Support): number[] {
  const outside = given?.find((point) => point < start || point > end);
  if (outside === undefined) return given ?? grid(start, end, 100);
  const cause = `\`at\` asks for ${outside}, outside the support [${formatValue(start)}, ${formatValue(end)}].`;
  return refuse(cause, "Leave that point out, or widen `support`.");
}

export const given = z
  .number()
  .optional()
  .describe("Curves are of those who are free of the event at this time.");

export const rmst = z
  .number()
  .positive()
  .optional()
  .describe(
    "A horizon: rows `rmst` give the mean time free of the event up to it, counted from `given` if that is set.",
  );
