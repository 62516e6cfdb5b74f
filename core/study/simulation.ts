import type { Design } from "../designs/design.ts";
import { findDesign } from "../designs/registry.ts";
import { InputError } from "../errors.ts";
import { criticalValue } from "../numeric/distributions.ts";
import { formatValue, listOf } from "../text.ts";
import type { Fold } from "./folds.ts";
import { canonical } from "./hash.ts";
import type { SimulationJob, Step } from "./job.ts";
import { measuresOf } from "./measures.ts";
import {
  type ColumnTypes,
  ESTIMATE_COLUMNS,
  type Performance,
  type Row,
  type SimulationResult,
  orNull,
} from "./results.ts";
import { type Recorder, type Rounds, all, replicates } from "./rounds.ts";
import { type Scenario, scenariosOf, variedColumns } from "./scenarios.ts";
import { type Judge, type Messages, type Tally, countMessage, mergeTallies, tallyAttempts } from "./tally.ts";
import { type Attempt, entrantsOf, runTrial } from "./trial.ts";

export interface SimulationOutcome {
  kind: "simulation";
  result: SimulationResult;
  /** The varied parameters, as result columns. */
  varied: ColumnTypes;
}

const BLOCK_SIZE = 10;

/** A study is rounds like any method: one branch a scenario, one replicate a data set. */
export function simulation(job: SimulationJob): () => Rounds<SimulationOutcome> {
  const design = findDesign(job.design);
  const scenarios = scenariosOf(design, job);
  const varied = variedColumns(scenarios);

  return function* () {
    const tallies = yield* all(
      scenarios.map((scenario) => ({
        key: scenario.key,
        run: () => runScenario(job, design, scenario, varied),
      })),
    );
    const performance = scenarios.flatMap((scenario, s) =>
      job.methods.flatMap(({ label }, m) =>
        performanceRows(scenario.varied, label, tallies[s][m], job.replicates),
      ),
    );
    const warnings = job.methods.flatMap(({ label }, m) =>
      describeMessages(
        label,
        scenarios,
        tallies.map((each) => each[m]),
        job.replicates,
      ),
    );
    if (tallies.flat().every((tally) => failuresIn(tally) === job.replicates))
      throw new InputError({ cause: `Every replicate failed. ${warnings[0]}` });
    return { kind: "simulation", result: { performance, warnings }, varied };
  };
}

export function levelOf(step: Step): number {
  return typeof step.level === "number" ? step.level : 0.95;
}

function runScenario(
  job: SimulationJob,
  design: Design,
  scenario: Scenario,
  varied: ColumnTypes,
): Rounds<Tally[]> {
  const entrants = entrantsOf(job, design, scenario);
  const judges = entrants.map(({ step }): Judge => ({
    truth: (quantity) => design.truth(scenario.parameters, quantity, step),
    measures: (estimates) => design.measures?.(scenario.parameters, estimates, step) ?? {},
    critical: criticalValue(levelOf(step)),
    alpha: job.alpha,
  }));
  const fold: Fold<Attempt[], Tally[], Tally[]> = {
    summarise: (trials) =>
      judges.map((judge, m) =>
        tallyAttempts(
          trials.map((attempts) => attempts[m]),
          judge,
        ),
      ),
    merge: (total, next) => total.map((tally, m) => mergeTallies(tally, next[m])),
    finish: (total) => total,
  };
  const record: Recorder<Attempt[]> = {
    columns: { ...varied, replicate: "number", ...ESTIMATE_COLUMNS, failure: "text" },
    rows: (attempts, replicate) =>
      attempts.flatMap(({ estimates, failure }, m) =>
        (failure === undefined ? estimates : [{ method: entrants[m].step.label, failure }]).map((row) => ({
          replicate,
          ...row,
          ...scenario.varied,
        })),
      ),
  };
  return replicates(
    job.replicates,
    (_, replicate) => runTrial(design, scenario, entrants, job.seed, replicate),
    fold,
    {
      blockSize: BLOCK_SIZE,
      identity: canonical([
        job.seed,
        job.alpha,
        scenario.key,
        scenario.varied,
        varied,
        entrants.map(({ step, reading }) => [step, reading]),
      ]),
      record,
    },
  );
}

function failuresIn(tally: Tally): number {
  return [...tally.failures.values()].reduce((total, { count }) => total + count, 0);
}

function performanceRows(varied: Row, method: string, tally: Tally, total: number): Performance[] {
  const rows = [...tally.quantities.values()].flatMap(({ quantity, observed }) =>
    measuresOf(observed).map(({ measure, value, mcse, replicates: used }) => ({
      ...varied,
      method,
      ...quantity,
      measure,
      value: orNull(value),
      mcse: orNull(mcse),
      replicates: used,
      failed: total - used,
    })),
  );
  if (rows.length > 0) return rows;
  // A method with nothing to measure still gets a row, so that it cannot go missing unnoticed.
  const failed = failuresIn(tally);
  const quantity = { group: null, series: null, term: null, at: null, at2: null };
  return [
    {
      ...varied,
      method,
      ...quantity,
      measure: "failure",
      value: failed / total,
      mcse: null,
      replicates: total - failed,
      failed,
    },
  ];
}

export function describeScenario(varied: Row): string {
  return Object.entries(varied)
    .map(([name, value]) => `${name} = ${formatValue(value)}`)
    .join(", ");
}

/** One line per reason, over all scenarios. */
function describeMessages(
  label: string,
  scenarios: Scenario[],
  tallies: Tally[],
  perScenario: number,
): string[] {
  return (["failures", "warnings"] as const).flatMap((kind) => {
    const merged: Messages = new Map();
    for (const tally of tallies)
      for (const { text, count } of tally[kind].values()) countMessage(merged, text, count);
    return [...merged].map(([key, { text, count }]) => {
      const where = scenarios
        .filter((_, s) => tallies[s][kind].has(key))
        .map(({ varied }) => `(${describeScenario(varied)})`);
      const place = where.length > 0 && where.length < scenarios.length ? `, at ${listOf(where, 3)}` : "";
      const verb = kind === "failures" ? "failed" : "warned";
      return `${label} ${verb} in ${count} of ${perScenario * scenarios.length} replicates${place}. For example: ${text}`;
    });
  });
}
