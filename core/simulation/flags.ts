// Where coverage or the level of a test misses its nominal value by more than chance.
import { type Quantity, holdsNull } from "../designs/design.ts";
import { binomialCdf } from "../numeric/probability/distributions.ts";
import type { Performance } from "../results/rows.ts";
import type { ErrorRates } from "./measures/grades.ts";
import { testedBy } from "./looks.ts";
import { ABOVE_TRUTH } from "./measures/measures.ts";
import { type ScenarioRun, type Setting, levelOf } from "./scenario-run.ts";
import { keyOf } from "./measures/scoring.ts";
import { entrantsOf } from "./trial.ts";

export interface NominalCheck {
  row: Performance;
  nominal: number;
  missed: boolean;
  /** Of a coverage: how often the intervals miss on each side. */
  errors?: ErrorRates;
}

/** The chance that a method which is exactly right gets any flag in a study. */
const FALSE_ALARM = 0.01;

/**
 * Every coverage, and every rejection rate under a true null, by exact binomial tests with
 * Bonferroni's correction.
 */
export function checkNominal(
  { job, design }: Setting,
  runs: ScenarioRun[],
  rows: Performance[][],
): NominalCheck[] {
  const figures = runs.flatMap((run, s) => {
    const { scenario } = run;
    const entrants = entrantsOf(job, design, scenario);
    return rows[s].flatMap((row): Omit<NominalCheck, "missed">[] => {
      const { step, estimator } = entrants.find(({ step }) => step.label === row.method)!;
      if (row.measure === "coverage")
        return [{ row, nominal: levelOf(step), errors: errorRates(run, row, levelOf(step)) }];
      if (row.measure !== "rejection" || row.term === null) return [];
      // Stopping for futility is meant to lower the level.
      const isNull = holdsNull(
        design,
        scenario.parameters,
        testedBy(row as Quantity, job),
        estimator,
      );
      return isNull && !(job.looks?.futility && row.value! < job.alpha)
        ? [{ row, nominal: job.alpha }]
        : [];
    });
  });
  const counts = new Map<string, number>();
  for (const { row } of figures) counts.set(row.method, (counts.get(row.method) ?? 0) + 1);
  return figures.map(({ row, nominal, errors }) => {
    const hits = Math.round(row.value! * row.replicates);
    const tail = Math.min(
      binomialCdf(hits, row.replicates, nominal),
      binomialCdf(row.replicates - hits, row.replicates, 1 - nominal),
    );
    return { row, nominal, errors, missed: 2 * tail * counts.get(row.method)! < FALSE_ALARM };
  });
}

/** None for a measure that a design has named `coverage`. */
function errorRates(
  { labels, tallies }: ScenarioRun,
  row: Performance,
  level: number,
): ErrorRates | undefined {
  const above = tallies[labels.indexOf(row.method)].quantities.get(keyOf(row))?.observed[
    ABOVE_TRUTH
  ];
  if (!above) return undefined;
  const { replicates } = row;
  const [left, covered] = [above.mean, row.value!].map((share) => Math.round(share * replicates));
  return {
    left: left / replicates,
    right: (replicates - covered - left) / replicates,
    alpha: 1 - level,
    replicates,
  };
}
