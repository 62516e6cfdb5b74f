// What one study can take over from another, method by method: stored rows, or where those were not
// kept, finished tallies.
import type { Design } from "../designs/design.ts";
import type { SimulationJob } from "../jobs/job.ts";
import { digest } from "../rounds/hash.ts";
import type { Parts } from "../rounds/rounds.ts";
import { OWN_NUMBERS } from "../version.ts";
import type { Scenario } from "./scenarios.ts";
import type { Tally } from "./measures/tally.ts";
import type { Entrant } from "./trial.ts";

/** Earlier studies' tallies, by the `total` of their parts. */
export type KnownTallies = ReadonlyMap<string, Tally>;

export function familyOf(job: SimulationJob, design: Design): string {
  return digest(OWN_NUMBERS, design.name, design.source, job.seed);
}

export function keptReplicates({ keepReplicates = true }: SimulationJob): number {
  return keepReplicates === true ? Infinity : Number(keepReplicates);
}

/** Whether the study has one round a scenario, with replicates that leave no rows. */
export function sharesTallies(job: SimulationJob): boolean {
  return !job.solve && !job.precision && keptReplicates(job) < job.replicates;
}

/**
 * A method's rows depend on no other method, and on `alpha` only where it stops a trial. Its tally
 * holds its differences from the reference too.
 */
export function partsOf(
  job: SimulationJob,
  design: Design,
  scenario: Scenario,
  entrants: Entrant[],
  reference: number,
): Parts {
  const family = familyOf(job, design);
  const shared = [family, scenario.key, job.looks && [job.looks, job.alpha]];
  const identities = entrants.map(({ method, step, reading }) =>
    digest(shared, method.source, step, reading),
  );
  const measured = [identities[reference], job.replicates, job.alpha, job.estimands];
  const methods = identities.map((identity, m) => ({
    method: entrants[m].step.label,
    identity,
    total: sharesTallies(job) ? digest(identity, measured) : undefined,
  }));
  return { family, methods };
}

/** The tally of each method that need not be fitted again. A new method needs the reference. */
export function talliesToTake(
  { methods }: Parts,
  known: KnownTallies,
  reference: number,
): (Tally | undefined)[] {
  const tallies = methods.map(({ total }) => known.get(total ?? ""));
  return tallies.includes(undefined) ? tallies.with(reference, undefined) : tallies;
}
