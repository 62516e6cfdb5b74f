// Stops a study whose first replicates nearly all fail.
import { InputError } from "../results/errors.ts";
import { type Rounds, all } from "../rounds/rounds.ts";
import { totalCount } from "./measures/messages.ts";
import { describeMessages } from "./performance.ts";
import { BLOCK_SIZE, type ScenarioRun, type Setting, runReplicates } from "./scenario-run.ts";
import type { Scenario } from "./scenarios.ts";

const NEARLY_ALL = 0.9;
const TRIAL_REPLICATES = 50;

function failedShare(runs: ScenarioRun[]): number {
  let [failed, tried] = [0, 0];
  for (const { failures, replicates } of runs.flatMap(({ tallies }) => tallies)) {
    failed += totalCount(failures);
    tried += replicates;
  }
  return failed / tried;
}

function giveUp(opening: string, runs: ScenarioRun[]): never {
  throw new InputError({
    cause: [opening, ...describeMessages(runs, "failures").slice(0, 3)].join(" "),
    remedy: "To study one data set alone, run: betwixt replay <job> --replicate <number>.",
  });
}

/**
 * Tries one block, and if that fails the first few of every scenario. The study goes on to reuse
 * these blocks.
 */
export function* stopIfFailing(setting: Setting, scenarios: Scenario[]): Rounds<void> {
  const { replicates, methods, precision } = setting.job;
  if (replicates <= TRIAL_REPLICATES && !precision) return;
  const labels = methods.map(({ label }) => label);
  const tryOut = (some: Scenario[], count: number): Rounds<ScenarioRun[]> =>
    all(
      some.map((scenario) => ({
        key: scenario.key,
        *run() {
          const tallies = yield* runReplicates(setting, scenario, { count });
          // Every shard loads what is kept here, so keep only the failures.
          for (const { quantities, differences } of tallies)
            for (const map of [quantities, differences]) map.clear();
          return { scenario, labels, tallies, replicates: count };
        },
      })),
    );
  if (failedShare(yield* tryOut(scenarios.slice(0, 1), BLOCK_SIZE)) < 0.5) return;
  const runs = yield* tryOut(scenarios, TRIAL_REPLICATES);
  if (runs.every((run) => failedShare([run]) >= NEARLY_ALL))
    giveUp("The study stopped early, since nearly all of its first replicates failed.", runs);
}

export function stopIfAllFailed(runs: ScenarioRun[]): void {
  if (failedShare(runs) === 1) giveUp("Every replicate failed.", runs);
}
