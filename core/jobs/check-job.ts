// From what a user wrote to a job with every default filled in.
import { check } from "../options/schema.ts";
import { InputError } from "../results/errors.ts";
import { checkStudyKeys } from "../simulation/check-study.ts";
import { checkSteps } from "./check-steps.ts";
import { type Job, analysisJobSchema, simulationJobSchema } from "./job.ts";

/** Checks a job and fills in its defaults. Checking the result again changes nothing. */
export function checkJob(value: unknown, file?: string): Job {
  try {
    if (typeof value !== "object" || value === null || Array.isArray(value)) {
      throw new InputError({
        cause: "A job is a map of keys.",
        remedy: "Give `data` and `methods`, or `design` and `methods`.",
      });
    }
    if ("data" in value && "design" in value)
      throw new InputError({ cause: "A job has `data` or `design`, not both." });
    const simulation = ["design", "vary", "scenarios", "parameters", "solve", "pilot"].some(
      (key) => key in value,
    );
    if (simulation && "labels" in value)
      throw new InputError({ cause: "A study would ignore `labels`.", remedy: "Remove it." });
    const checked = simulation
      ? check(simulationJobSchema, value)
      : check(analysisJobSchema, value);
    if ("expect" in checked && checked.expect?.within && !checked.every)
      throw new InputError({
        cause: "`expect.within` is for a scheduled job.",
        remedy: "Add `every`, or remove it.",
      });
    const job = { ...checked, methods: checkSteps(checked.methods, simulation) };
    return "design" in job ? checkStudyKeys(job) : job;
  } catch (error) {
    throw error instanceof InputError ? new InputError({ ...error.problem, file }) : error;
  }
}
