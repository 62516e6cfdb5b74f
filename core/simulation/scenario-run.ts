// The rounds of one scenario: a fixed number of replicates, or as many as a precision needs.
import type { Design } from "../designs/design.ts";
import type { SimulationJob, Step } from "../jobs/job.ts";
import { clamp, square } from "../numeric/math.ts";
import { criticalValue } from "../numeric/probability/distributions.ts";
import { type ColumnTypes, ESTIMATE_COLUMNS } from "../results/rows.ts";
import type { Fold } from "../rounds/folds.ts";
import { canonical } from "../rounds/hash.ts";
import { type Recorder, type Rounds, replicates } from "../rounds/rounds.ts";
import { type Subtree, graft, rootOf } from "../rounds/tree.ts";
import type { Attempt } from "./attempt.ts";
import { type Measure, RATES, measuresOf } from "./measures.ts";
import type { Scenario } from "./scenarios.ts";
import { type Judge, targetFinder } from "./scoring.ts";
import { type Tally, mergeTallies, tallyTrials } from "./tally.ts";
import { type Entrant, entrantsOf, runTrial } from "./trial.ts";

/** What all scenarios of a study share. */
export interface Setting {
  job: SimulationJob;
  design: Design;
  varied: ColumnTypes;
}

export interface ScenarioRun {
  scenario: Scenario;
  labels: string[];
  /** One for each label. */
  tallies: Tally[];
  replicates: number;
}

export const BLOCK_SIZE = 10;
const FEWEST_ADDED = 50;

export function wholeBlocks(count: number): number {
  return BLOCK_SIZE * Math.ceil(count / BLOCK_SIZE);
}

export function levelOf(step: Step): number {
  return typeof step.level === "number" ? step.level : 0.95;
}

export function referenceOf(job: SimulationJob): string {
  return job.reference ?? job.methods[0].label;
}

function judgeOf(
  { job, design }: Setting,
  { parameters }: Scenario,
  { step, estimator }: Entrant,
): Judge {
  return {
    targetOf: targetFinder((quantity) => design.truth(parameters, quantity, estimator)),
    measures:
      design.measures &&
      ((estimates, data) => design.measures!(parameters, estimates, estimator, data)),
    critical: criticalValue(levelOf(step)),
    alpha: job.alpha,
  };
}

function mergeEach(total: Tally[], next: Tally[]): Tally[] {
  return total.map((tally, m) => mergeTallies(tally, next[m]));
}

interface Extent {
  first?: number;
  count: number;
  earlier?: Tally[];
  /** The subtrees of the rounds before, which this one adds to: it gives the bits of one long round. */
  tree?: Subtree<Tally[]>[];
  /** Whether the replicates' rows are stored. */
  isRecorded?: boolean;
}

/**
 * One round: the replicates from `first` on, added to `earlier`. Rounds of any extent share their
 * stored blocks.
 */
export function* runReplicates(
  setting: Setting,
  scenario: Scenario,
  { first = 0, count, earlier, tree, isRecorded = true }: Extent,
): Rounds<Tally[]> {
  const { job, design, varied } = setting;
  const entrants = entrantsOf(job, design, scenario);
  const judges = entrants.map((entrant) => judgeOf(setting, scenario, entrant));
  const reference = job.methods.findIndex(({ label }) => label === referenceOf(job));
  const record: Recorder<Attempt[]> = {
    columns: { ...varied, replicate: "number", ...ESTIMATE_COLUMNS, failure: "text" },
    rows: (attempts, replicate) =>
      attempts.flatMap(({ estimates, failure, warnings }, m) => {
        const method = entrants[m].step.label;
        const rows =
          failure === undefined
            ? estimates
            : [{ method, failure: [failure, ...warnings].join(" ") }];
        return rows.map((row) => ({ replicate, ...row, ...scenario.varied }));
      }),
  };
  const steps = entrants.map(({ step, reading }) => [step, reading]);
  const identity = canonical([
    job.seed,
    job.alpha,
    scenario.key,
    scenario.varied,
    varied,
    steps,
    reference,
    job.looks,
    isRecorded,
  ]);
  const fold: Fold<Attempt[], unknown, Tally[]> = {
    summarise: (trials) => tallyTrials(trials, judges, reference),
    merge: mergeEach,
    finish: (total) => (earlier ? mergeEach(structuredClone(earlier), total) : total),
    isBounded: true,
  };
  const value = yield* replicates(
    count,
    (_, replicate) => runTrial(job, design, scenario, entrants, replicate),
    fold,
    {
      first,
      blockSize: BLOCK_SIZE,
      identity,
      record: isRecorded ? record : undefined,
      isOpen: Boolean(tree),
    },
  );
  if (!tree) return value as Tally[];
  for (const subtree of value as Subtree<Tally[]>[]) graft(fold, tree, subtree);
  return rootOf(fold, structuredClone(tree));
}

/** `replicates` data sets, and then more until `precision` is met. */
export function* runScenario(setting: Setting, scenario: Scenario, first = 0): Rounds<ScenarioRun> {
  const { precision, maxReplicates = Infinity, replicates: least, methods } = setting.job;
  let [done, goal] = [0, precision ? Math.min(wholeBlocks(least), maxReplicates) : least];
  const tree = precision && [];
  let tallies: Tally[] | undefined;
  while (done < goal) {
    const extent = { first: first + done, count: goal - done, tree };
    tallies = yield* runReplicates(setting, scenario, extent);
    done = goal;
    const excess = precision ? Math.max(0, ...errorRatios(tallies, precision).values()) : 0;
    const needed = square(excess) * tallies[0].replicates;
    // A first guess from few replicates may be far too high.
    const next = clamp(1.05 * needed, done + FEWEST_ADDED, 25 * done);
    if (needed > done) goal = Math.min(wholeBlocks(next), maxReplicates);
  }
  return {
    scenario,
    labels: methods.map(({ label }) => label),
    tallies: tallies!,
    replicates: done,
  };
}

/** For each measure that has a goal, its largest Monte Carlo error as a multiple of the goal. */
export function errorRatios(
  tallies: Tally[],
  precision: Record<string, number>,
): Map<string, number> {
  const ratios = new Map<string, number>();
  for (const { quantities, differences } of tallies) {
    for (const { observed } of [...quantities.values(), ...differences.values()]) {
      for (const figure of measuresOf(observed).filter(({ measure }) => measure in precision)) {
        const ratio = cautiousError(figure) / precision[figure.measure];
        if (!Number.isNaN(ratio))
          ratios.set(figure.measure, Math.max(ratios.get(figure.measure) ?? 0, ratio));
      }
    }
  }
  return ratios;
}

/**
 * A rate of 0 or 1 in a short run claims no error at all, so two of each outcome are added (Agresti
 * and Coull 1998).
 */
function cautiousError({ measure, value, mcse, replicates: count }: Measure): number {
  if (!RATES.includes(measure)) return mcse;
  const share = (value * count + 2) / (count + 4);
  return Math.sqrt((share * (1 - share)) / count);
}
