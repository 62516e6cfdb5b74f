import type * as z from "zod";
import type { Input } from "../data/input.ts";
import type { Estimands } from "../results/estimands.ts";
import type { Fit, GroupFit, Presentation } from "../results/fit.ts";
import type { Rounds } from "../rounds/rounds.ts";

export interface Method<
  Schema extends z.ZodObject = z.ZodObject,
  Sample = unknown,
  Detail = unknown,
  Name extends string = string,
> {
  name: Name;
  /** One line: the question that it answers. */
  summary: string;
  /** A plugin's help. A built-in method has it in `help.md`, beside its definition. */
  description?: string;
  /** Of a plugin: a hash of its code. */
  source?: string;
  /** The columns that it needs. */
  data: string;
  citation: string;
  /** An entry of `methods`, in YAML. */
  example: string;
  /** A strict object; every key has a description. */
  options: Schema;
  /**
   * The option `replicates` sets how long rounds are and nothing else, so a longer run may reuse a
   * shorter one's blocks.
   */
  extendable?: boolean;
  /** What its coefficients and tests are about, so that a study can hold them against the truth. */
  estimands?(options: z.output<Schema>): Estimands;
  /** Checks the input, once; `analyse` trusts what it returns, and leaves it unchanged. */
  read(input: Input, options: z.output<Schema>): Sample;
  analyse(sample: Sample, options: z.output<Schema>): Rounds<Fit<Detail>>;
  /** Gets one fit per group of `by`. */
  present(fits: GroupFit<Detail>[], options: z.output<Schema>): Presentation;
}

export function defineMethod<
  Name extends string,
  Schema extends z.ZodObject,
  Sample,
  Detail = undefined,
>(method: Method<Schema, Sample, Detail, Name>): Method<Schema, Sample, Detail, Name> {
  return method;
}

/** Whether the method needs covariates, and the entry names none. */
export function lacksCovariates({ options }: Method, entry: object): boolean {
  const schema = options.shape.covariates as z.ZodType | undefined;
  return (
    Reflect.get(entry, "covariates") === undefined && schema?.safeParse(undefined).success === false
  );
}
