import type { Table } from "../data/table.ts";
import type { Parameters } from "../designs/design.ts";
import { findDesign } from "../designs/registry.ts";
import type { SimulationJob } from "../jobs/job.ts";
import type { ColumnTypes, Performance, Row, SimulationResult } from "../results/rows.ts";
import { canonical } from "../rounds/hash.ts";
import { type Rounds, all } from "../rounds/rounds.ts";
import { withSolvedEnds } from "./check-study.ts";
import { stopIfAllFailed, stopIfFailing } from "./early-stop.ts";
import { type NominalCheck, checkNominal } from "./flags.ts";
import { checkLooks } from "./looks.ts";
import { describeImprecision, differenceRows, performanceRows, resultOf } from "./performance.ts";
import { applyPilot } from "./pilot.ts";
import type { KnownTallies } from "./reuse.ts";
import { type ScenarioRun, type Setting, runScenario } from "./scenario-run.ts";
import { changesOf, scenariosOf, variedColumns, withChanges } from "./scenarios.ts";
import { type Solution, solutionRows, solveFor } from "./solve.ts";
import type { IntervalSample } from "./measures/tally.ts";

export interface SimulationOutcome {
  kind: "simulation";
  result: SimulationResult;
  /** The varied parameters, as result columns. */
  varied: ColumnTypes;
  /** How many data sets each scenario had. */
  replicates: number[];
  /** Each method minus the reference. */
  differences: Performance[];
  checks: NominalCheck[];
  samples: (IntervalSample & { method: string; scenario: Row })[];
  solutions: Pick<Solution, "figure" | "answer" | "level">[];
  /** The parameters that came from pilot data. */
  pilot?: Parameters;
}

/** A study is rounds like any method: one branch a scenario, one replicate a data set. */
export function simulation(
  given: SimulationJob,
  pilot?: Table,
  known?: KnownTallies,
): () => Rounds<SimulationOutcome> {
  const { job, taken, warnings } = applyPilot(given, pilot);
  const design = findDesign(job.design);
  const scenarios = scenariosOf(design, withSolvedEnds(job));
  checkLooks(job, design, scenarios);
  warnings.push(
    ...new Set(scenarios.flatMap(({ parameters }) => design.warnings?.(parameters) ?? [])),
  );
  const setting = { job, design, varied: variedColumns(scenarios), known };

  return function* () {
    // A search starts with few replicates anyway.
    if (!job.solve) yield* stopIfFailing(setting, scenarios);
    const solutions = job.solve ? yield* solveAll(setting) : [];
    const runs = job.solve
      ? solutions.flatMap((solution) => solution.runs)
      : yield* all(
          scenarios.map((each) => ({ key: each.key, run: () => runScenario(setting, each) })),
        );
    stopIfAllFailed(runs);
    const outcome = outcomeOf(setting, runs, solutions);
    outcome.result.warnings.unshift(...warnings);
    return { ...outcome, pilot: taken };
  };
}

function solveAll(setting: Setting): Rounds<Solution[]> {
  const { job } = setting;
  const steps = job.methods.filter(({ label }) => label === (job.solve!.method ?? label));
  return all(
    changesOf(job).flatMap((changes) =>
      steps.map((step) => ({
        key: canonical([changes, step.label]),
        run: () =>
          solveFor(
            { ...setting, job: { ...job, methods: [step] } },
            withChanges(job.parameters, changes),
          ),
      })),
    ),
  );
}

function outcomeOf(
  setting: Setting,
  runs: ScenarioRun[],
  solutions: Solution[],
): SimulationOutcome {
  const { job, varied } = setting;
  const [rows, differences] = [runs.map(performanceRows), runs.flatMap(differenceRows)];
  const measured = resultOf(job, runs, rows.flat(), differences);
  const performance = [
    ...solutions.flatMap((solution) => solutionRows(solution, job.solve!)),
    ...measured.performance,
  ];
  const warnings = [
    ...solutions.flatMap((solution) => solution.warnings),
    ...describeImprecision(
      job,
      job.solve ? solutions.flatMap(({ confirmation }) => confirmation ?? []) : runs,
    ),
    ...measured.warnings,
  ];
  return {
    kind: "simulation",
    result: { performance, warnings },
    varied,
    replicates: runs.map(({ replicates }) => replicates),
    differences,
    checks: checkNominal(setting, runs, rows),
    samples: runs.flatMap(({ scenario, labels, tallies }) =>
      tallies.flatMap(({ samples }, m) =>
        [...samples.values()].map((sample) => ({
          ...sample,
          method: labels[m],
          scenario: scenario.varied,
        })),
      ),
    ),
    solutions: solutions.map(({ figure, answer, level }) => ({ figure, answer, level })),
  };
}
