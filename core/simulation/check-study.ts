// What a simulation job's keys must satisfy together.
import { findDesign } from "../designs/registry.ts";
import type { SimulationJob } from "../jobs/job.ts";
import { otherFiles } from "../jobs/other-files.ts";
import { suggest, refuse } from "../results/errors.ts";
import { DIFFERENCE_MEASURES } from "./measures/differences.ts";
import { checkLooks } from "./looks.ts";
import { MEASURE_NAMES } from "./measures/measures.ts";
import { scenariosOf, variedNames } from "./scenarios.ts";
import { entrantsOf } from "./trial.ts";

const MOST_REPLICATES = 100_000;

/** Fills in the defaults that depend on other keys. */
export function checkStudyKeys(
  given: Omit<SimulationJob, "replicates"> & { replicates?: number },
): SimulationJob {
  const { precision, solve, reference, pilot, maxReplicates } = given;
  const {
    replicates = solve ? 2000 : Math.min(precision ? 200 : 1000, maxReplicates ?? Infinity),
  } = given;
  const design = findDesign(given.design);
  const labels = given.methods.map(({ label }) => label);
  for (const label of [reference, solve?.method])
    if (label !== undefined && !labels.includes(label))
      refuse(`No method has the label "${label}".`, suggest(label, labels));
  for (const { label, alpha = given.alpha } of given.methods)
    if (alpha !== given.alpha)
      refuse(
        `${label} tests with alpha ${String(alpha)}, but the study with ${given.alpha}.`,
        "Give both the same `alpha`.",
      );
  const measures = [...MEASURE_NAMES, ...DIFFERENCE_MEASURES];
  for (const measure of design.measures ? [] : Object.keys(precision ?? {}))
    if (!measures.includes(measure))
      refuse(`\`precision\` names no measure "${measure}".`, suggest(measure, measures));
  if (maxReplicates !== undefined && !precision)
    refuse(
      "`maxReplicates` is the cap of `precision`, which is not set.",
      "Use `replicates` for a fixed number.",
    );
  if (replicates > (maxReplicates ?? Infinity))
    refuse("`replicates` is above `maxReplicates`.", "Lower it.");
  for (const file of otherFiles(given))
    refuse(
      `A study's methods cannot read the file "${file}".`,
      "Give rows to predict for in `profiles`; a design's data need no `join`.",
    );
  if (pilot && !design.fromPilot)
    refuse(`The design ${design.name} takes no pilot data.`, "Use design: cohort.");
  if (solve && reference !== undefined)
    refuse(
      "`solve` runs each method alone, so it has no paired differences.",
      "Remove `reference`.",
    );
  if (solve && (solve.for in given.parameters || variedNames(given).includes(solve.for)))
    refuse(`"${solve.for}" is both given and solved for.`, "Keep it in `solve` only.");

  if (given.looks && [given, ...given.methods].some(({ by }) => by?.length))
    refuse("`looks` monitor one test of the whole trial.", "Remove `by`.");

  const job = { ...given, replicates };
  if (precision) job.maxReplicates ??= Math.max(MOST_REPLICATES, replicates);
  // With pilot data the parameters are whole only once the file is read.
  if (pilot) return job;
  const scenarios = scenariosOf(design, withSolvedEnds(job));
  entrantsOf(job, design, scenarios[0]);
  checkLooks(job, design, scenarios);
  return job;
}

/**
 * The job with the parameter that it solves for varied over the ends of its range, the upper first.
 */
export function withSolvedEnds(job: SimulationJob): SimulationJob {
  return job.solve
    ? { ...job, vary: { ...job.vary, [job.solve.for]: job.solve.between.toReversed() } }
    : job;
}
