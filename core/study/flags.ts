// Where coverage or the level of a test misses its nominal value by more than chance.
import { binomialCdf } from "../numeric/distributions.ts";
import type { Quantity } from "../designs/design.ts";
import type { Performance } from "./results.ts";
import { type ScenarioRun, type Setting, levelOf } from "./scenario-run.ts";
import { entrantsOf } from "./trial.ts";

export interface NominalCheck {
  row: Performance;
  nominal: number;
  missed: boolean;
}

/** The chance that a method which is exactly right gets any flag in a study. */
const FALSE_ALARM = 0.01;

/** Every coverage, and every rejection rate under a true null, by exact binomial tests with Bonferroni's correction. */
export function checkNominal(
  { job, design }: Setting,
  runs: ScenarioRun[],
  rows: Performance[][],
): NominalCheck[] {
  const figures = runs.flatMap(({ scenario }, s) => {
    const steps = new Map(entrantsOf(job, design, scenario).map(({ step }) => [step.label, step]));
    return rows[s].flatMap((row) => {
      const step = steps.get(row.method)!;
      if (row.measure === "coverage") return { row, nominal: levelOf(step) };
      if (row.measure !== "rejection" || row.term === null) return [];
      const about = [scenario.parameters, row as Quantity, step] as const;
      const isNull = design.isNull?.(...about) ?? design.truth(...about) === 0;
      return isNull ? { row, nominal: job.alpha } : [];
    });
  });
  const counts = new Map<string, number>();
  for (const { row } of figures) counts.set(row.method, (counts.get(row.method) ?? 0) + 1);
  return figures.map(({ row, nominal }) => {
    const hits = Math.round(row.value! * row.replicates);
    const tail = Math.min(
      binomialCdf(hits, row.replicates, nominal),
      binomialCdf(row.replicates - hits, row.replicates, 1 - nominal),
    );
    return { row, nominal, missed: 2 * tail * counts.get(row.method)! < FALSE_ALARM };
  });
}
