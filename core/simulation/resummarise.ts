// A study's measures again, from its stored replicates. No method is run.
import { cached, groupBy } from "../collections.ts";
import type { Quantity } from "../designs/design.ts";
import { findDesign } from "../designs/registry.ts";
import type { SimulationJob } from "../jobs/job.ts";
import type { NamedEstimand } from "../jobs/study-keys.ts";
import { criticalValue } from "../numeric/probability/distributions.ts";
import { refuse } from "../results/errors.ts";
import type { Row, SimulationResult } from "../results/rows.ts";
import type { Span } from "../rounds/spans.ts";
import { type Subtree, graft, rootOf } from "../rounds/tree.ts";
import { type FurtherMeasure, Sample } from "./measures/further-measures.ts";
import { givenTruth } from "./measures/named-estimands.ts";
import { resultOf } from "./performance.ts";
import {
  BLOCK_SIZE,
  type ScenarioRun,
  judgeOf,
  levelOf,
  mergeEach,
  referenceOf,
} from "./scenario-run.ts";
import { type Scenario, scenariosOf, variedColumns } from "./scenarios.ts";
import { type Judge, keyOf, score, targetFinder } from "./measures/scoring.ts";
import { canRestore, toAttempt } from "./stored.ts";
import { type Tally, tallyTrials } from "./measures/tally.ts";
import { entrantsOf, generateTable } from "./trial.ts";

/** A file of `replicates/`. Those of a scenario come in the order of their replicates. */
export interface StoredSpan extends Span {
  rows: Row[];
}

interface Account {
  judges: Judge[];
  samples: Sample[];
  /** The stored truths, by method and quantity. */
  truths: Map<string, number | null>;
  tree: Subtree<Tally[]>[];
}

/** Tallies along the study's own tree, so that an unchanged job gives the same bits. */
export class Resummary {
  private readonly design;
  private readonly scenarios: Scenario[];
  private readonly accounts = new Map<Scenario, Account>();

  constructor(
    private readonly job: SimulationJob,
    private readonly truths: NamedEstimand[],
    private readonly measures: FurtherMeasure[],
  ) {
    if (job.solve)
      refuse("A search's replicates depend on its measures.", "Edit the job and run it again.");
    this.design = findDesign(job.design);
    this.scenarios = scenariosOf(this.design, job);
    if (!canRestore(variedColumns(this.scenarios)))
      refuse("A varied parameter has taken the name of a column of replicates/.", "Rename it.");
  }

  add({ first, end, rows }: StoredSpan): void {
    if (rows.length === 0) return;
    const { job, design } = this;
    const scenario = this.scenarios.find(({ varied }) =>
      Object.entries(varied).every(([name, value]) => String(value) === String(rows[0][name])),
    );
    if (!scenario) refuse("A file of replicates/ is not of this study.", "Remove it.");
    const hasTruth = "truth" in rows[0] && !("truth" in scenario.varied);
    const account = cached(this.accounts, scenario, () => this.open(scenario, hasTruth));
    const { judges, samples, truths, tree } = account;
    for (const row of rows)
      if (row.truth != null)
        truths.set(`${row.method}\0${keyOf(row as unknown as Quantity)}`, row.truth as number);

    const stored = new Map(groupBy(rows, (row) => `${row.replicate}\0${row.method}`));
    const reference = job.methods.findIndex(({ label }) => label === referenceOf(job));
    for (let start = first; start < end; start += BLOCK_SIZE) {
      const trials = Array.from({ length: Math.min(BLOCK_SIZE, end - start) }, (_, i) => {
        const replicate = start + i;
        const data = design.measures && generateTable(design, scenario, job.seed, replicate);
        return job.methods.map(({ label }, m) => {
          const rows = stored.get(`${replicate}\0${label}`) ?? [];
          const attempt = { ...toAttempt(rows, replicate), data };
          if (this.measures.length > 0) samples[m].add(score(attempt, judges[m]));
          return attempt;
        });
      });
      const part = tallyTrials(trials, judges, reference);
      graft({ merge: mergeEach }, tree, { first: start, end: start + trials.length, part });
    }
  }

  finish(): SimulationResult {
    const { job, measures } = this;
    const labels = job.methods.map(({ label }) => label);
    const runs = this.scenarios.map((scenario): ScenarioRun => {
      const account = this.accounts.get(scenario);
      if (!account) refuse("replicates/ lacks a scenario.", "Fetch the run again, or rerun it.");
      const tallies = rootOf({ merge: mergeEach }, account.tree);
      const further = account.samples.map((sample) => sample.figures(measures));
      return { scenario, labels, tallies, further, replicates: tallies[0].replicates };
    });
    const result = resultOf(job, runs);
    const fewest = Math.min(...runs.map(({ replicates }) => replicates));
    if (fewest < job.replicates)
      result.warnings.unshift(
        `Only ${fewest} of the study's ${job.replicates} replicates a scenario are stored, and the measures are of those.`,
      );
    return result;
  }

  /** With stored truths it needs none of the methods, which may be plugins. */
  private open(scenario: Scenario, hasTruth: boolean): Account {
    const { job, design } = this;
    const truths: Account["truths"] = new Map();
    const entrants = !hasTruth || design.measures ? entrantsOf(job, design, scenario) : undefined;
    const given = [...this.truths, ...(job.estimands ?? [])];
    const judges = job.methods.map((step, m): Judge => {
      const own = entrants && judgeOf({ job, design }, scenario, entrants[m]);
      const known = (quantity: Quantity): number | undefined =>
        hasTruth
          ? (truths.get(`${step.label}\0${keyOf(quantity)}`) ?? undefined)
          : own!.targetOf(quantity).truth;
      return {
        critical: criticalValue(levelOf(step)),
        alpha: job.alpha,
        estimands: job.estimands,
        ...own,
        targetOf: targetFinder((quantity) => givenTruth(given, quantity) ?? known(quantity)),
      };
    });
    return {
      judges,
      samples: judges.map(({ critical }) => new Sample(critical)),
      truths,
      tree: [],
    };
  }
}
