import type * as z from "zod";
import { isArrowTable, tableOfArrow } from "./data/formats/arrow/from-arrow.ts";
import type { readingSchema } from "./data/reading.ts";
import type * as roles from "./data/roles.ts";
import type { Role } from "./data/roles.ts";
import {
  type ArrowTable,
  type Columns,
  type Data,
  type Table,
  tableOfColumns,
  tableOfRows,
} from "./data/table.ts";
import type { Design } from "./designs/design.ts";
import type * as designs from "./designs/index.ts";
import { analyse } from "./jobs/analysis.ts";
import type { expectOfData } from "./jobs/extracts/expect.ts";
import { checkJob } from "./jobs/check-job.ts";
import { jobOfMethod } from "./jobs/check-steps.ts";
import type { SimulationJob, analysisJobSchema, simulationJobSchema } from "./jobs/job.ts";
import { FILE_OPTIONS } from "./jobs/other-files.ts";
import type { Method } from "./methods/method.ts";
import type { BuiltInMethod } from "./methods/registry.ts";
import { Random } from "./numeric/probability/random.ts";
import { withDefinitions } from "./plugins.ts";
import { InputError } from "./results/errors.ts";
import type { AnalysisResult, SimulationResult } from "./results/rows.ts";
import { drive } from "./rounds/drive.ts";
import { simulation } from "./simulation/simulation.ts";

export type MethodName = BuiltInMethod["name"];

type OwnOptions<Name extends MethodName> = z.input<
  Extract<BuiltInMethod, { name: Name }>["options"]
>;

type Roles = (typeof roles)[keyof typeof roles] | (typeof roles.OUTCOME_FLAGS)[number];
/** A visit history may have any number of visits. */
type RoleName = Extract<Roles, Role>["name"] | `visit${number}`;

type AnyReadingKeys = Omit<z.input<typeof readingSchema>, "join">;
/** A method of your own may have roles of its own. */
type AnyRoles = Pick<AnyReadingKeys, "columns">;
type ReadingKeys = Omit<AnyReadingKeys, "columns"> & {
  columns?: Partial<Record<RoleName, string | string[]>>;
};
type StepKeys = {
  label?: string;
  by?: string | string[];
  verify?: number;
  expect?: z.input<typeof expectOfData>;
} & Omit<ReadingKeys, "delimiter" | "encoding" | "sheet">;
type JobKeys = StepKeys &
  ReadingKeys & {
    seed?: number;
    join?: { data: Data; on: string | string[]; rename?: Record<string, string> };
  };

/** A method's own options, beside the keys of a job that say how the data are read. */
export type FitOptions<Name extends MethodName> = WithData<OwnOptions<Name>> & JobKeys;

/** Where a job names a file, the library takes the data themselves. */
type WithData<Options> = {
  [Key in keyof Options]: Key extends (typeof FILE_OPTIONS)[number] ? Data : Options[Key];
};

type BuiltInEntry = {
  [Name in MethodName]: { method: Name } & StepKeys & OwnOptions<Name>;
}[MethodName];
type DefinedEntry<Own> = { method: Method & { name: Own } } & Omit<StepKeys, "columns"> &
  AnyRoles &
  Record<string, unknown>;

/** `Own` is the name of any method of your own, and `never` if there is none. */
type Entry<Own = string> = MethodName | BuiltInEntry | (Method & { name: Own }) | DefinedEntry<Own>;

type BuiltInDesign = (typeof designs)[keyof typeof designs];
type ParameterOf<Given> = Given extends BuiltInDesign["name"]
  ? keyof z.input<Extract<BuiltInDesign, { name: Given }>["parameters"]> & string
  : Given extends Design
    ? keyof z.input<Given["parameters"]> & string
    : string;

/** Only names are checked: values are often built in ways that lose their exact types. */
interface Layout<Name extends string> {
  parameters?: { [Key in Name]?: unknown };
  vary?: { [Key in Name | `${Name}.${string}`]?: unknown[] };
  scenarios?: { [Key in Name | `${Name}.${string}`]?: unknown }[];
}

/**
 * A simulation job, as a job file has it. Methods and designs of your own stand where their names
 * would. Where the design is known, as in `Study<"cohort">`, so are its parameters.
 */
export type Study<Given extends string | Design = string | Design, Own = string> = Omit<
  z.input<typeof simulationJobSchema>,
  "design" | "methods" | "pilot" | "columns" | keyof Layout<string>
> &
  NoInfer<[Own] extends [never] ? Pick<ReadingKeys, "columns"> : AnyRoles> &
  (string extends Given
    ? Pick<z.input<typeof simulationJobSchema>, keyof Layout<string>>
    : NoInfer<Layout<ParameterOf<Given>>>) & {
    design: Given;
    methods: Entry<Own>[];
    /** As in a job file, with the data themselves in place of the file's name. */
    pilot?: { data: Data; group?: string } & ReadingKeys;
  };

/** A plugin that `run` loads from a file is known by a name alone. */
type NamedEntry =
  | Entry
  | (string & {})
  | { method: string; columns?: ReadingKeys["columns"]; [option: string]: unknown };

/** A job as `run` takes it: data are files. */
export type StudyJob<Given extends string | Design> = Omit<
  Study<Given, never>,
  "pilot" | "methods"
> & { pilot?: { data: string; group?: string } & ReadingKeys; methods: NamedEntry[] };
export type AnalysisJob = Omit<z.input<typeof analysisJobSchema>, "methods" | "columns"> &
  Pick<ReadingKeys, "columns"> & { data: string; methods: NamedEntry[] };

/** Arrow tables that came from files, so that errors can still name the file and the line. */
export const sourceTables = new WeakMap<ArrowTable, Table>();

/** What messages call a table that was joined in memory. */
const JOINED = "the joined table";

function toTable(data: Data): Table {
  if (typeof data !== "object" || data === null || data instanceof Promise) {
    throw new InputError({
      cause: "The data must be an Arrow table, an array of rows or an object of columns.",
      remedy: "For a file, pass `await readTable(path)`.",
    });
  }
  if (Array.isArray(data)) return tableOfRows(data);
  return isArrowTable(data)
    ? (sourceTables.get(data) ?? tableOfArrow(data))
    : tableOfColumns(data as Columns);
}

/** Runs one method in this thread. It gives the same numbers as the pipeline. */
export function fit<Name extends MethodName>(
  method: Name,
  data: Data,
  options?: FitOptions<Name>,
): AnalysisResult;
export function fit<Schema extends z.ZodObject>(
  method: Method<Schema>,
  data: Data,
  options?: z.input<Schema> & Omit<JobKeys, "columns"> & AnyRoles,
): AnalysisResult;
export function fit(
  method: string | Method,
  data: Data,
  options?: Record<string, unknown>,
): AnalysisResult {
  return withDefinitions((nameOf) => {
    const given = FILE_OPTIONS.filter((key) => options?.[key] !== undefined);
    const others = new Map<string, Table>(
      given.map((key) => [key, toTable(options![key] as Data)]),
    );
    const names: Record<string, unknown> = Object.fromEntries(given.map((key) => [key, key]));
    const { join } = (options ?? {}) as JobKeys;
    if (join?.data !== undefined) {
      others.set(JOINED, toTable(join.data));
      names.join = { ...join, data: JOINED };
    }
    const job = jobOfMethod(nameOf<string>(method), { ...options, ...names });
    return analyse(job, { ...toTable(data), others });
  });
}

/** Runs a simulation study in this thread. It gives the same numbers as the pipeline. */
export function simulate<Given extends string | Design = string | Design, Own = never>(
  study: Study<Given, Own>,
): SimulationResult;
export function simulate(study: Study): SimulationResult {
  return withDefinitions((nameOf) => {
    if (!study?.design) throw new InputError({ cause: "A study needs a `design`." });
    const { pilot } = study;
    const job = checkJob({
      ...withNames(study, nameOf),
      ...(pilot && { pilot: { ...pilot, data: "pilot" } }),
    }) as SimulationJob;
    return drive(simulation(job, pilot && toTable(pilot.data))(), Random.fromSeed(job.seed)).result;
  });
}

/** The job with names in place of its definitions. */
export function withNames(job: object, nameOf: (given: unknown) => unknown): object {
  const { design, methods } = job as Partial<Study>;
  const named = (entry: unknown): unknown =>
    entry instanceof Object && "method" in entry
      ? { ...entry, method: nameOf(entry.method) }
      : nameOf(entry);
  return {
    ...job,
    ...(design !== undefined && { design: nameOf(design) }),
    methods: Array.isArray(methods) ? methods.map(named) : methods,
  };
}
