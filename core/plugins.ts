// A user's own method or design: few fields are needed, and the rest are filled in here.
import * as z from "zod";
import type { Input } from "./data/input.ts";
import { LEFT, RIGHT } from "./data/roles.ts";
import { readIntervals } from "./data/shapes/intervals.ts";
import type { Design } from "./designs/design.ts";
import { sampleSize } from "./designs/parts.ts";
import { addedDesigns, allDesigns } from "./designs/registry.ts";
import { stepKeys } from "./jobs/job.ts";
import type { Method } from "./methods/method.ts";
import { addedMethods, allMethods } from "./methods/registry.ts";
import type { Random } from "./numeric/probability/random.ts";
import { InputError } from "./results/errors.ts";
import type { Estimands } from "./results/estimands.ts";
import type { Fit, GroupFit, Presentation } from "./results/fit.ts";
import { limitsText, pText, perGroup } from "./results/presenting.ts";
import type { Finding } from "./results/rows.ts";
import { collect } from "./rounds/folds.ts";
import { type Rounds, once, replicates } from "./rounds/rounds.ts";
import { formatNumber } from "./text.ts";

/** Options or parameters: a zod object, or just their defaults. */
type Keys = z.ZodObject | Record<string, number | string | boolean | number[] | string[]>;
type ValuesOf<Given extends Keys> = Given extends z.ZodObject ? z.output<Given> : Given;
type SchemaOf<Given extends Keys> = Given extends z.ZodObject
  ? Given
  : z.ZodObject<{ [Key in keyof Given]: z.ZodDefault<z.ZodType<Given[Key], Given[Key]>> }>;

/** The data, checked as they are read. Anything missing or unreadable is an error that names its row. */
export interface Dataset {
  /** Each event lies in (left, right]; an open end is infinite. Empty if the data have no such columns. */
  left: Float64Array;
  right: Float64Array;
  numbers(column: string): Float64Array;
  labels(column: string): string[];
}

/** Makes `count` independent draws, spread over all workers: `const draws = yield* resample(1000, draw)`. */
export type Resample = <Draw>(count: number, draw: (random: Random) => Draw) => Rounds<Draw[]>;

type Findings = Finding[] | Omit<Fit, "detail">;

export type MethodDefinition<Given extends Keys, Sample> = Partial<
  Pick<Method, "summary" | "description" | "data" | "citation" | "example">
> & {
  name: string;
  options?: Given;
  /** By default, coefficients are on the design's own scale and a test compares its groups. */
  estimands?(options: ValuesOf<Given>): Estimands;
  read?(input: Input, options: ValuesOf<Given>): Sample;
  /** A plain function, which may use `random`; or a generator, which may use `resample`. */
  analyse(
    sample: Sample,
    options: ValuesOf<Given>,
    tools: { random: Random; resample: Resample },
  ): Findings | Rounds<Findings>;
  present?(fits: GroupFit[], options: ValuesOf<Given>): Presentation;
};

export type DesignDefinition<Given extends Keys> = Pick<
  Design<SchemaOf<Given>>,
  "name" | "generate"
> &
  Partial<Omit<Design<SchemaOf<Given>>, "parameters">> & { parameters?: Given };

function schemaOf(keys: Keys = {}): z.ZodObject {
  if (keys instanceof z.ZodObject) return keys.strict();
  const like = (value: unknown): z.ZodType => {
    if (Array.isArray(value)) return z.array(value.length > 0 ? like(value[0]) : z.unknown());
    return typeof value === "number"
      ? z.number()
      : typeof value === "boolean"
        ? z.boolean()
        : z.string();
  };
  const entries = Object.entries(keys).map(([key, value]) => [
    key,
    key === "n" && typeof value === "number" ? sampleSize(value) : like(value).default(value),
  ]);
  return z.strictObject(Object.fromEntries(entries));
}

function requireFields(definition: object, kind: string, action: string): void {
  const { name, [action]: run } = (definition ?? {}) as Record<string, unknown>;
  if (typeof name !== "string" || name === "" || typeof run !== "function")
    throw new InputError({ cause: `A ${kind} needs a \`name\` and a function \`${action}\`.` });
}

function readDataset(input: Input): Dataset {
  const none = new Float64Array(0);
  const hasEnds = input.has(LEFT) && input.has(RIGHT);
  const { left, right, weight } = hasEnds
    ? readIntervals(input)
    : { left: none, right: none, weight: none };
  if (weight.some((each) => each !== 1))
    input.fail(
      "This method takes no weights.",
      "Give each subject a row, or give the method its own `read`.",
    );
  const mapped = new Map(
    Object.keys(input.reading.columns ?? {}).map((name) => [
      name,
      input.columnOf({ name, aliases: [] }),
    ]),
  );
  return {
    left,
    right,
    numbers: (column) => input.numbers(mapped.get(column) ?? column),
    labels(column) {
      const { levels, codes } = input.factor(mapped.get(column) ?? column);
      return Array.from(codes, (code) => levels[code]);
    },
  };
}

function presentFirstRow(fits: GroupFit[], { level = 0.95 }: { level?: unknown }): Presentation {
  const headline = perGroup(fits, ({ estimates: [row] }) => {
    if (!row) return "No estimates.";
    const estimate =
      row.estimate !== null && formatNumber(row.estimate) + limitsText(row, Number(level));
    return `${row.term}: ${[estimate, row.p !== null && pText(row)].filter(Boolean).join(", ")}.`;
  });
  return { headline };
}

function usualEstimands({ model }: { model?: unknown }): Estimands {
  const scale = (["ph", "po", "aft"] as const).find((each) => each === model);
  return { coefficients: scale ?? "design", nullHypothesis: "equal-groups" };
}

function asFit(found: Findings): Fit {
  const fit = Array.isArray(found) ? { estimates: found } : found;
  if (!Array.isArray(fit?.estimates) || fit.estimates.some((row) => typeof row?.term !== "string"))
    throw new InputError({ cause: "`analyse` must return a list of rows, each with a `term`." });
  return fit;
}

const resample: Resample = (count, draw) =>
  replicates(
    count,
    draw,
    collect((draws) => draws),
  );

export function defineMethod<Given extends Keys = Record<never, never>, Sample = Dataset>(
  definition: MethodDefinition<Given, Sample>,
): Method<SchemaOf<Given>> {
  requireFields(definition, "method", "analyse");
  const { name, summary = "A method of your own." } = definition;
  const options = schemaOf(definition.options);
  const taken = Object.keys(options.shape).find((key) => key in stepKeys);
  if (taken)
    throw new InputError({ cause: `${name} cannot have an option "${taken}": jobs use that key.` });

  type Tools = Parameters<typeof definition.analyse>[2];
  const hasRounds =
    Object.prototype.toString.call(definition.analyse) === "[object GeneratorFunction]";
  function* analyse(sample: Sample, given: ValuesOf<Given>): Rounds<Fit> {
    const run = (tools: Partial<Tools>): unknown =>
      definition.analyse(sample, given, tools as Tools);
    if (hasRounds) return asFit(yield* run({ resample }) as Rounds<Findings>);
    return yield* once((random) => asFit(run({ random }) as Findings));
  }
  const help = {
    summary,
    description: "",
    data: "Not stated.",
    citation: "A plugin",
    example: `{ method: ${name} }`,
  };
  return {
    ...help,
    estimands: usualEstimands,
    read: readDataset,
    present: presentFirstRow,
    ...definition,
    options,
    analyse,
  } as never;
}

export function defineDesign<Given extends Keys = Record<never, never>>(
  definition: DesignDefinition<Given>,
): Design<SchemaOf<Given>> {
  requireFields(definition, "design", "generate");
  const parameters = schemaOf(definition.parameters) as SchemaOf<Given>;
  return { summary: "A design of your own.", truth: () => undefined, ...definition, parameters };
}

export function isDefinition(value: unknown): value is Method | Design {
  const { options, parameters, analyse, generate } = (value ?? {}) as Partial<Method & Design>;
  return (
    (typeof analyse === "function" && options instanceof z.ZodObject) ||
    (typeof generate === "function" && parameters instanceof z.ZodObject)
  );
}

/** Makes a definition known by its name, and returns what undoes that. */
export function register(definition: Method | Design): () => void {
  const kind = "analyse" in definition ? "method" : "design";
  const known = (kind === "method" ? allMethods() : allDesigns()).find(
    ({ name }) => name === definition.name,
  );
  if (known === definition) return () => undefined;
  if (known)
    throw new InputError({
      cause: `There is already a ${kind} "${definition.name}".`,
      remedy: "Give yours another name.",
    });
  const added: Map<string, Method | Design> = kind === "method" ? addedMethods : addedDesigns;
  added.set(definition.name, definition);
  return () => void added.delete(definition.name);
}

/** Runs `compute` with a function that turns definitions into names, which last only that long. */
export function withDefinitions<Value>(
  compute: (nameOf: <Other>(given: Other | Method | Design) => Other | string) => Value,
): Value {
  const undo: (() => void)[] = [];
  try {
    return compute((given) => {
      if (!isDefinition(given)) return given;
      undo.push(register(given));
      return given.name;
    });
  } finally {
    for (const each of undo) each();
  }
}
