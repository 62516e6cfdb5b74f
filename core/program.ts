import type { KnownTallies } from "./simulation/reuse.ts";
import { type DataFile, filesOf } from "./data/data-file.ts";
import { readTable } from "./data/formats/read-table.ts";
import { toReading } from "./data/reading.ts";
import { alternativesFor } from "./jobs/alternatives.ts";
import { type AnalysisOutcome, analysis } from "./jobs/analysis.ts";
import type { Background } from "./jobs/extracts/drift.ts";
import { type Job, isSimulation } from "./jobs/job.ts";
import { tableOf } from "./jobs/job-table.ts";
import { Random } from "./numeric/probability/random.ts";
import { sha256 } from "./rounds/hash.ts";
import type { Program } from "./rounds/replay.ts";
import { type SimulationOutcome, simulation } from "./simulation/simulation.ts";
import { build } from "./version.ts";

export type Outcome = AnalysisOutcome | SimulationOutcome;

export function hashOf(data: DataFile): string {
  return filesOf(data)
    .map(({ bytes }) => sha256(bytes))
    .join();
}

/** The computation that a job asks for. An analysis needs its data, and a study its pilot data. */
export async function programOf(
  job: Job,
  data?: DataFile,
  background?: Background,
  known?: KnownTallies,
): Promise<Program<Outcome>> {
  const fixed = { random: Random.fromSeed(job.seed), code: build.numbers };
  if (isSimulation(job))
    return {
      ...fixed,
      run: simulation(
        job,
        data && (await readTable(data.bytes, data.name, toReading(job.pilot!))),
        known,
      ),
    };
  const table = await tableOf(job, data!);
  const analyse = analysis(job, table, hashOf(data!), "report", background);
  return {
    ...fixed,
    *run() {
      return { ...(yield* analyse()), alternatives: alternativesFor(job, table) };
    },
  };
}
