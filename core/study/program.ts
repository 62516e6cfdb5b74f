import { readTable } from "../data/read-table.ts";
import type { Table } from "../data/table.ts";
import { Random } from "../numeric/random.ts";
import { build } from "../version.ts";
import { alternativesFor } from "./alternatives.ts";
import { type AnalysisOutcome, analysis } from "./analysis.ts";
import { sha256 } from "./hash.ts";
import { type Job, isSimulation, readingOf } from "./job.ts";
import type { Program } from "./replay.ts";
import { type SimulationOutcome, simulation } from "./simulation.ts";

export type Outcome = AnalysisOutcome | SimulationOutcome;

export interface DataFile {
  name: string;
  bytes: Uint8Array;
  /** The other files that the job names, by those names. */
  others?: Map<string, DataFile>;
}

/** A data file, then the others that go with it. */
export function filesOf(data?: DataFile): DataFile[] {
  return data ? [data, ...(data.others?.values() ?? [])] : [];
}

export function hashOf(data: DataFile): string {
  return filesOf(data)
    .map(({ bytes }) => sha256(bytes))
    .join();
}

export async function tableOf(job: Job, data: DataFile): Promise<Table> {
  const reading = readingOf(job);
  const table = await readTable(data.bytes, data.name, reading);
  const others = new Map<string, Table>();
  // The sheet and the delimiter describe one file only.
  for (const [key, { name, bytes }] of data.others ?? [])
    others.set(key, await readTable(bytes, name, { ...reading, sheet: undefined, delimiter: undefined }));
  return others.size > 0 ? { ...table, others } : table;
}

/** The computation that a job asks for. An analysis needs its data, and a study its pilot data. */
export async function programOf(job: Job, data?: DataFile): Promise<Program<Outcome>> {
  const fixed = { random: Random.fromSeed(job.seed), code: build.fingerprint };
  if (isSimulation(job))
    return { ...fixed, run: simulation(job, data && (await readTable(data.bytes, data.name, job.pilot))) };
  const table = await tableOf(job, data!);
  const analyse = analysis(job, table, hashOf(data!));
  return {
    ...fixed,
    *run() {
      return { ...(yield* analyse()), alternatives: alternativesFor(job, table) };
    },
  };
}
