// What `import … from "betwixt"` gives. Every name here is a promise to keep.
import type { Design } from "../core/designs/design.ts";
import type { AnalysisJob, StudyJob } from "../core/library.ts";
import type { AnalysisResult, SimulationResult } from "../core/results/rows.ts";
import type { FinishedRun, RunOptions } from "./run-types.ts";

export * from "./toolkit.ts";
export type { FinishedRun, RunOptions };

/**
 * Runs a job, or its file, through the whole pipeline: on all cores, reusing what the bucket has, and
 * with a report.
 */
export function run<Given extends string | Design>(
  job: StudyJob<Given>,
  options?: RunOptions,
): Promise<FinishedRun<SimulationResult>>;
export function run(job: AnalysisJob, options?: RunOptions): Promise<FinishedRun<AnalysisResult>>;
export function run(
  file: string,
  options?: RunOptions,
): Promise<FinishedRun<Partial<AnalysisResult & SimulationResult>>>;
export async function run(job: string | object, options: RunOptions = {}): Promise<unknown> {
  return (await import("./local/run-job.ts")).runJob(job, options);
}
