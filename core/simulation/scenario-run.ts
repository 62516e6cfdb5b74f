// The rounds of one scenario: a fixed number of replicates, or as many as a precision needs.
import type { Design } from "../designs/design.ts";
import type { SimulationJob, Step } from "../jobs/job.ts";
import { clamp, square } from "../numeric/math.ts";
import { criticalValue } from "../numeric/probability/distributions.ts";
import type { ColumnTypes } from "../results/rows.ts";
import type { Fold } from "../rounds/folds.ts";
import { canonical } from "../rounds/hash.ts";
import {
  type Parts,
  type Recall,
  type Recorder,
  type Rounds,
  replicates,
} from "../rounds/rounds.ts";
import { type Subtree, graft, rootOf } from "../rounds/tree.ts";
import type { Attempt } from "./attempt.ts";
import { type Measure, RATES, measuresOf } from "./measures/measures.ts";
import { givenTruth } from "./measures/named-estimands.ts";
import { type KnownTallies, keptReplicates, partsOf, talliesToTake } from "./reuse.ts";
import type { Scenario } from "./scenarios.ts";
import { type Judge, targetFinder } from "./measures/scoring.ts";
import { canRestore, replicateColumns, toRows } from "./stored.ts";
import { type Tally, mergeTallies, tallyTrials } from "./measures/tally.ts";
import { type Entrant, entrantsOf, runTrial } from "./trial.ts";

/** What all scenarios of a study share. */
export interface Setting {
  job: SimulationJob;
  design: Design;
  varied: ColumnTypes;
  known?: KnownTallies;
}

export interface ScenarioRun {
  scenario: Scenario;
  labels: string[];
  /** One for each label. */
  tallies: Tally[];
  /** For each label: the measures that `summarise` adds, by quantity. */
  further?: Map<string, Measure[]>[];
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

export function judgeOf(
  { job, design }: Omit<Setting, "varied">,
  { parameters }: Scenario,
  { step, estimator }: Entrant,
): Judge {
  return {
    targetOf: targetFinder(
      (quantity) =>
        givenTruth(job.estimands ?? [], quantity) ?? design.truth(parameters, quantity, estimator),
    ),
    estimands: job.estimands,
    measures:
      design.measures &&
      ((estimates, data) => design.measures!(parameters, estimates, estimator, data)),
    critical: criticalValue(levelOf(step)),
    alpha: job.alpha,
  };
}

export function mergeEach(total: Tally[], next: Tally[]): Tally[] {
  return total.map((tally, m) => mergeTallies(tally, next[m]));
}

/** What `status` needs to make provisional figures of a round's stored tallies. */
export interface AboutRound {
  scenario: Pick<Scenario, "varied">;
  labels: string[];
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
  const { job, design, varied, known } = setting;
  const entrants = entrantsOf(job, design, scenario);
  const judges = entrants.map((entrant) => judgeOf(setting, scenario, entrant));
  const labels = job.methods.map(({ label }) => label);
  const reference = labels.indexOf(referenceOf(job));
  const parts = (): Parts => partsOf(job, design, scenario, entrants, reference);
  const taken = known?.size ? talliesToTake(parts(), known, reference) : [];
  const skipped = labels.filter((_, m) => taken[m]);
  // A method whose tally is taken is fitted only for the rows that are kept.
  const sparing =
    (recall?: Recall): Recall =>
    (method, replicate) =>
      replicate >= keptReplicates(job) && skipped.includes(method)
        ? []
        : recall?.(method, replicate);
  const record: Recorder<Attempt[]> = {
    columns: replicateColumns(varied),
    rows(attempts, replicate) {
      const place = { replicate, ...scenario.varied };
      return attempts.flatMap((each, m) => toRows(each, labels[m], judges[m], place));
    },
    get parts() {
      return canRestore(varied) && !job.solve ? parts() : undefined;
    },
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
    job.estimands,
    skipped.length > 0 && [skipped, job.keepReplicates],
    isRecorded,
  ]);
  const fold: Fold<Attempt[], unknown, Tally[]> = {
    summarise: (trials) => tallyTrials(trials, judges, reference),
    merge: mergeEach,
    finish(total) {
      if (earlier) return mergeEach(structuredClone(earlier), total);
      return count === job.replicates ? total.map((tally, m) => taken[m] ?? tally) : total;
    },
    isBounded: true,
  };
  const value = yield* replicates(
    count,
    (_, replicate, recall) => runTrial(job, design, scenario, entrants, replicate, sparing(recall)),
    fold,
    {
      first,
      blockSize: BLOCK_SIZE,
      identity,
      record: isRecorded ? record : undefined,
      isOpen: Boolean(tree),
      about: { scenario: { varied: scenario.varied }, labels } satisfies AboutRound,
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
