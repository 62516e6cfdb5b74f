// One data set like the user's: the same subjects with the same covariates, and new events.
import { type Prepared, prepare } from "../../data/prepare/prepare.ts";
import { tableOfColumns } from "../../data/table.ts";
import { scheduleOf } from "../../designs/cohort/schedules.ts";
import { bracket, blankColumns } from "../../designs/parts.ts";
import { rowsOfSubjects } from "../../inference/resample.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { finiteRange } from "../../numeric/vectors.ts";
import type { Subjects } from "./subjects.ts";
import { type Truth, eventTime } from "./truth.ts";

/** A name that no covariate has. */
const columnFor = (role: string): string => `(${role})`;

/** `source` gives what is needed to read the user's cells. */
export function drawer(
  subjects: Subjects,
  truth: Truth,
  source: Prepared,
): (random: Random) => Prepared {
  const { cohort, visits, shape, arms } = subjects;
  const rows = Array.from(rowsOfSubjects(cohort.weight));
  const kept = Object.fromEntries(
    Object.entries(subjects.columns).map(([name, cells]) => [name, rows.map((i) => cells[i])]),
  );
  const schedules = truth.schedules.map((own) => scheduleOf(own, Infinity));

  function visitsOf(i: number, random: Random): number[] {
    if (!visits) return schedules[arms[i]].draw(random);
    // Visits would have gone on, had the event not been found.
    const last = finiteRange(visits[i])[1];
    const stopped = shape === "log" && last === cohort.right[i];
    return stopped
      ? [...visits[i], ...schedules[arms[i]].draw(random).filter((time) => time > last)]
      : visits[i];
  }

  return (random) => {
    const [left, right] = blankColumns(rows.length);
    rows.forEach((i, k) => {
      const event = eventTime(truth, subjects, i, random.uniform());
      [left[k], right[k]] = bracket(event, visitsOf(i, random));
      if (
        !visits &&
        right[k] < Infinity &&
        random.uniform() < (truth.schedules[arms[i]].exact ?? 0)
      )
        left[k] = right[k] = event;
    });
    const visit = (number: number): number[] => rows.map((i) => visits![i][number]);
    const outcome =
      shape === "status"
        ? { time: visit(0), positive: right.map((time) => Number(time < Infinity)) }
        : { left, right, ...(shape === "two-visits" && { visit1: visit(0), visit2: visit(1) }) };
    const drawn = Object.entries(outcome);
    const table = tableOfColumns({
      ...kept,
      ...Object.fromEntries(drawn.map(([role, values]) => [columnFor(role), values])),
    });
    const columns = {
      ...subjects.roles,
      ...Object.fromEntries(drawn.map(([role]) => [role, columnFor(role)])),
    };
    const { delimiter } = source.table;
    return prepare(
      { ...table, delimiter, generated: true },
      { columns, decimal: source.reading.decimal },
    );
  };
}
