import { readTable } from "../data/read-table.ts";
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
}

/** The computation that a job asks for. An analysis needs its data, and a study its pilot data. */
export async function programOf(job: Job, data?: DataFile): Promise<Program<Outcome>> {
  const fixed = { random: Random.fromSeed(job.seed), code: build.fingerprint };
  if (isSimulation(job))
    return { ...fixed, run: simulation(job, data && (await readTable(data.bytes, data.name, job.pilot))) };
  const table = await readTable(data!.bytes, data!.name, readingOf(job));
  const analyse = analysis(job, table, sha256(data!.bytes));
  return {
    ...fixed,
    *run() {
      return { ...(yield* analyse()), alternatives: alternativesFor(job, table) };
    },
  };
}
