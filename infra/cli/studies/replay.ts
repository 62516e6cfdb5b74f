import { findDesign } from "../../../core/designs/registry.ts";
import { InputError, suggest } from "../../../core/results/errors.ts";
import { entrantsOf, runTrial } from "../../../core/simulation/trial.ts";
import { printAnalysis } from "../analyses/fit.ts";
import { parseSettings } from "../pairs.ts";
import { pickScenario, studyOf } from "./replicate-source.ts";

export interface ReplayFlags {
  replicate: number;
  set?: string[];
  method?: string;
  json?: boolean;
}

/** One replicate of a study, in this thread. A method's failure is a warning, as it was there. */
export async function replay(source: string, flags: ReplayFlags): Promise<void> {
  const job = await studyOf(source);
  const design = findDesign(job.design);
  const scenario = pickScenario(design, job, await parseSettings(flags.set));
  const labels = job.methods.map(({ label }) => label);
  if (flags.method !== undefined && !labels.includes(flags.method))
    throw new InputError({
      cause: `No method has the label "${flags.method}".`,
      remedy: suggest(flags.method, labels),
    });
  const entrants = entrantsOf(job, design, scenario).filter(
    ({ step }) => step.label === (flags.method ?? step.label),
  );
  const attempts = runTrial(job, design, scenario, entrants, flags.replicate);
  const beyond = !job.solve && flags.replicate >= (job.maxReplicates ?? job.replicates);
  const warnings = attempts.flatMap(({ failure, warnings }, m) =>
    [...(failure === undefined ? [] : [`It failed. ${failure}`]), ...warnings].map(
      (warning) => `${entrants[m].step.label}: ${warning}`,
    ),
  );
  if (beyond) warnings.unshift("The study has no such replicate: they are counted from 0.");
  const estimates = attempts.flatMap((attempt) => attempt.estimates);
  const diagnostics = attempts.flatMap((attempt) => attempt.diagnostics ?? []);
  printAnalysis({ estimates, diagnostics, warnings }, flags.json);
}
