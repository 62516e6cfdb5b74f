import { type AnalysisJob, checkJob } from "./job.ts";

/** The analysis of a data file that comes with no job. */
export function defaultJob(): AnalysisJob {
  return checkJob({ methods: [{ method: "npmle" }] });
}
