import type * as z from "zod";
import type { Input } from "../data/input.ts";
import type { Reading } from "../data/reading.ts";
import type { Columns, Table } from "../data/table.ts";
import type { Random } from "../numeric/probability/random.ts";
import type { Estimands } from "../results/estimands.ts";
import type { Estimate } from "../results/rows.ts";

export type Parameters = Record<string, unknown>;

/** What a row of a result estimates. */
export type Quantity = Pick<Estimate, "group" | "series" | "term" | "at" | "at2">;

/**
 * The entry of `methods` that made an estimate, with what it estimates and how it read the data.
 */
export type Estimator = { method: string; estimands: Estimands; reading: Reading } & Record<
  string,
  unknown
>;

/** A trial as it stands at one analysis. */
export interface Interim {
  columns(): Columns;
  size: { subjects: number; events: number; duration: number };
  warnings: string[];
}

/** A way to generate data sets whose truth is known. */
export interface Design<Schema extends z.ZodObject = z.ZodObject> {
  name: string;
  summary: string;
  citation?: string;
  /** Of a plugin: a hash of its code. */
  source?: string;
  /** A strict object; every key has a default and a description. */
  parameters: Schema;
  generate(parameters: z.output<Schema>, random: Random): Columns;
  /** The true value of a quantity; undefined if it has none. */
  truth(parameters: z.output<Schema>, quantity: Quantity, estimator: Estimator): number | undefined;
  /** How methods read the columns, unless the job says otherwise. */
  reading?(parameters: z.output<Schema>): Reading;
  /** The covariates of a method that needs some and is given none. */
  covariates?(parameters: z.output<Schema>): string[];
  /**
   * Options for the methods that take them and have no value yet: above all `at`, which must not
   * vary between replicates.
   */
  options?(parameters: z.output<Schema>): Record<string, unknown>;
  /**
   * Further measures of one method on one data set. A study reports their means. A measure named
   * `trimmed_…` must not be negative, and its mean leaves out the highest and lowest tenth.
   */
  measures?(
    parameters: z.output<Schema>,
    estimates: Estimate[],
    estimator: Estimator,
    data: Table,
  ): Record<string, number>;
  /**
   * Whether a test's null hypothesis holds, so that its rejection rate is its level. By default,
   * where the truth is 0.
   */
  isNull?(
    parameters: z.output<Schema>,
    quantity: Quantity,
    estimator: Estimator,
  ): boolean | undefined;
  /** The same parameters, changed so that a test's null hypothesis holds. */
  underNull?(parameters: z.output<Schema>, quantity: Quantity, estimator: Estimator): Parameters;
  /** The order of a column's labels, where it is not the sorted one. */
  levels?(parameters: z.output<Schema>): Record<string, string[]>;
  /** What a study should say of these parameters. */
  warnings?(parameters: z.output<Schema>): string[];
  /**
   * If the trial runs in calendar time: draws it, as it stands at these fractions of its course.
   */
  interims?(
    parameters: z.output<Schema>,
  ): ((random: Random, fractions: number[]) => Interim[]) | undefined;
  /** Parameters that make the design resemble a user's data. */
  fromPilot?(input: Input): Parameters;
}

export function holdsNull(design: Design, ...about: [Parameters, Quantity, Estimator]): boolean {
  return design.isNull?.(...about) ?? design.truth(...about) === 0;
}

export function defineDesign<Schema extends z.ZodObject, Name extends string>(
  design: Design<Schema> & { name: Name },
): Design<Schema> & { name: Name } {
  return design;
}
