// One method's course through a trial's analyses: it stops at the first look whose p-value crosses
// a boundary, or is too large to go on.
import type { Design, Estimator, Interim, Quantity } from "../designs/design.ts";
import type { SimulationJob } from "../jobs/job.ts";
import { square } from "../numeric/math.ts";
import { normalCdf } from "../numeric/probability/distributions.ts";
import { refuse } from "../results/errors.ts";
import { type Estimate, type Finding, toEstimate } from "../results/rows.ts";
import type { Attempt } from "./attempt.ts";
import { boundaryFinder } from "./boundaries.ts";
import type { Scenario } from "./scenarios.ts";

/** The series of the rows that describe the trial, and not what a method estimates. */
export const TRIAL = "trial";

/** The row that a study's `decision` is about: its term is the decision's series. */
export function testedBy<Row extends Quantity>(row: Row, { looks }: SimulationJob): Row {
  return looks && row.term === "decision" ? { ...row, term: row.series, series: null } : row;
}

export function checkLooks({ looks }: SimulationJob, design: Design, scenarios: Scenario[]): void {
  if (looks && scenarios.some(({ parameters }) => !design.interims?.(parameters)))
    refuse(
      "`looks` need a trial that runs in calendar time.",
      "Use design: cohort, with the parameter `analysis`.",
    );
}

export function monitor(
  { looks, alpha }: SimulationJob,
  { label, estimands, alternative }: Estimator,
  interims: Interim[],
  analyse: (look: number) => Attempt,
): Attempt {
  const ending = (look: number, attempt: Attempt, further: Finding[] = []): Attempt => {
    const { size, warnings } = interims[look];
    const sizes = Object.entries(size).map(([term, estimate]) => ({
      term,
      series: TRIAL,
      estimate,
    }));
    const rows = [...further, ...sizes].map((row) => toEstimate(String(label), null, row));
    return {
      ...attempt,
      estimates: attempt.failure ? [] : [...attempt.estimates, ...rows],
      warnings: [...attempt.warnings, ...warnings],
    };
  };
  if (!looks) return ending(0, analyse(0));

  const { at, spending, futility = [], term } = looks;
  const sides = (estimands.oneSided ?? ["less", "greater"].includes(String(alternative))) ? 1 : 2;
  const boundaryAt = boundaryFinder(spending, alpha, sides);
  let byEvents = false;
  for (let look = 0; ; look++) {
    const attempt = analyse(look);
    const fail = (why: string): Attempt => ({
      ...attempt,
      estimates: [],
      failure: `At look ${look + 1}: ${why}`,
    });
    if (attempt.failure) return fail(attempt.failure);
    const { estimates } = attempt;
    const test = estimates.find((row) => (term ? row.term === term : row.p !== null));
    if (test?.p == null) return fail(`No row${term ? ` "${term}"` : ""} has a p-value to monitor.`);

    const own = estimands.information?.(estimates) ?? 1 / square(test.se ?? NaN);
    byEvents ||= look === 0 && !Number.isFinite(own);
    const critical = boundaryAt(at[look], byEvents ? interims[look].size.events : own);
    const rejects = test.p <= sides * normalCdf(-critical);
    const isFutile = !rejects && test.p > (futility[futility.length > 1 ? look : 0] ?? 1);
    if (!rejects && !isFutile && look < at.length - 1) continue;

    const stops = (name: string, fractions: number[], stopped: boolean): Finding[] =>
      fractions.map((fraction, k) => ({
        term: name,
        series: TRIAL,
        at: fraction,
        estimate: Number(stopped && k === look),
      }));
    // A p-value that takes no account of the looks would be counted as a test of its own.
    const kept = estimates
      .filter(({ p, lower }) => p === null || lower !== null || estimands.coefficients)
      .map((row): Estimate => ({ ...row, p: null }));
    return ending(look, { ...attempt, estimates: kept }, [
      { term: "decision", series: test.term, estimate: Number(rejects) },
      ...stops("efficacy_stop", at, rejects),
      ...stops("futility_stop", futility.length > 0 ? at.slice(0, -1) : [], isFutile),
    ]);
  }
}
