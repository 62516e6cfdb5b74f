import type * as z from "zod";
import { isArrowTable, tableOfArrow } from "./data/from-arrow.ts";
import type { readingSchema } from "./data/reading.ts";
import {
  type ArrowTable,
  type Columns,
  type Data,
  type Table,
  tableOfColumns,
  tableOfRows,
} from "./data/table.ts";
import { InputError } from "./errors.ts";
import type { BuiltInMethod } from "./methods/registry.ts";
import { Random } from "./numeric/random.ts";
import { analysis } from "./study/analysis.ts";
import { drive } from "./study/drive.ts";
import { checkJob, isSimulation, jobOfMethod, type simulationJobSchema } from "./study/job.ts";
import type { AnalysisResult, SimulationResult } from "./study/results.ts";
import { simulation } from "./study/simulation.ts";

export type MethodName = BuiltInMethod["name"];

type OwnOptions<Name extends MethodName> = z.input<Extract<BuiltInMethod, { name: Name }>["options"]>;
type StepKeys = { label?: string; by?: string | string[]; columns?: Record<string, string> };

/** A method's own options, beside the keys of a job that say how the data are read. */
export type FitOptions<Name extends MethodName> = OwnOptions<Name> &
  StepKeys &
  z.input<typeof readingSchema> & { seed?: number };

/** A simulation job, as a job file has it. */
export type Study = Omit<z.input<typeof simulationJobSchema>, "methods"> & {
  methods: (
    MethodName | { [Name in MethodName]: { method: Name } & StepKeys & OwnOptions<Name> }[MethodName]
  )[];
};

/** Arrow tables that came from files, so that errors can still name the file and the line. */
export const sourceTables = new WeakMap<ArrowTable, Table>();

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
): AnalysisResult {
  const job = jobOfMethod(method, options ?? {});
  return drive(analysis(job, toTable(data))(), Random.fromSeed(job.seed)).result;
}

/** Runs a simulation study in this thread. It gives the same numbers as the pipeline. */
export function simulate(study: Study): SimulationResult {
  const job = checkJob(study);
  if (!isSimulation(job)) throw new InputError({ cause: "A study needs a `design`." });
  return drive(simulation(job)(), Random.fromSeed(job.seed)).result;
}
