import type * as z from "zod";
import type { Input } from "../data/input.ts";
import type { Figure } from "../report/figure.ts";
import type { Diagnostics, Estimate, Finding } from "../study/results.ts";
import type { Rounds } from "../study/rounds.ts";

/** What a method finds in one sample. */
export interface Fit<Detail = unknown> {
  estimates: Finding[];
  /** Subjects, or the total weight. */
  n?: number;
  loglik?: number;
  iterations?: number;
  /** If false, an analysis warns, and a study counts the replicate as failed. */
  converged?: boolean;
  warnings?: string[];
  /** Plain data that `present` needs beyond the estimates. A study never asks for it. */
  detail?: () => Detail;
}

export interface GroupFit<Detail = unknown> {
  group: string | null;
  estimates: Estimate[];
  diagnostics: Diagnostics;
  detail: Detail;
}

export interface Presentation {
  /** The answer, in a sentence or two. */
  headline: string;
  figures?: Figure[];
}

export interface Method<
  Schema extends z.ZodObject = z.ZodObject,
  Sample = unknown,
  Detail = unknown,
  Name extends string = string,
> {
  name: Name;
  /** One line: the question that it answers. */
  summary: string;
  /** For help and the reference: what it estimates and assumes, its rows, and measured limits. */
  description: string;
  /** The columns that it needs. */
  data: string;
  citation: string;
  /** An entry of `methods`, in YAML. */
  example: string;
  /** A strict object; every key has a description. */
  options: Schema;
  /** The option `replicates` sets how long rounds are and nothing else, so a longer run may reuse a shorter one's blocks. */
  extendable?: boolean;
  /** Checks the input, once; `analyse` trusts what it returns, and leaves it unchanged. */
  read(input: Input, options: z.output<Schema>): Sample;
  analyse(sample: Sample, options: z.output<Schema>): Rounds<Fit<Detail>>;
  /** Gets one fit per group of `by`. */
  present(fits: GroupFit<Detail>[], options: z.output<Schema>): Presentation;
}

export function defineMethod<Name extends string, Schema extends z.ZodObject, Sample, Detail = undefined>(
  method: Method<Schema, Sample, Detail, Name>,
): Method<Schema, Sample, Detail, Name> {
  return method;
}
