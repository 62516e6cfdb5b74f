import { isMissing } from "../data/cells.ts";
import { Input } from "../data/input.ts";
import { prepare } from "../data/prepare/prepare.ts";
import { isRoleName } from "../data/roles.ts";
import { type Table, lazyTable } from "../data/table.ts";
import type { Method } from "../methods/method.ts";
import { allMethods } from "../methods/registry.ts";
import { describeKeys } from "../options/schema.ts";
import { unlessRefused } from "../results/errors.ts";
import { compareText } from "../text.ts";
import { ignoredKey } from "./ignored.ts";
import { type AnalysisJob, readingOf } from "./job.ts";

export interface Alternative {
  name: string;
  summary: string;
  /** The options that it cannot do without. */
  needs?: string;
}

/** Enough to tell the shape of the data, and few enough to cost nothing. */
const TRIED_ROWS = 2000;

/** The methods that the job does not use, but that can read its data. */
export function alternativesFor(job: AnalysisJob, file: Table): Alternative[] {
  const prepared = unlessRefused(() => prepare(file, readingOf(job, job.methods[0])));
  if (!prepared) return [];
  const { table: whole, reading } = prepared;
  const rowCount = Math.min(whole.rowCount, TRIED_ROWS);
  // Spread over the file, since files are often sorted by group or by status.
  const table = lazyTable({
    ...whole,
    rowCount,
    column: (name) =>
      Array.from(
        { length: rowCount },
        (_, i) => whole.column(name)[Math.floor((i * whole.rowCount) / rowCount)],
      ),
  });
  const taken = [...Object.values(reading.columns ?? {}), reading.origin];
  const spare = table.names
    .filter((name) => !taken.includes(name) && (!isRoleName(name) || /^group$/i.test(name)))
    .slice(0, 5);
  const covariate = spare.find((name) =>
    unlessRefused(
      () =>
        !Array.from(table.column(name)).some(isMissing) &&
        new Set(Array.from(table.column(name))).size > 1,
    ),
  );

  const reads = (method: Method, given: Record<string, unknown>): boolean => {
    const options = method.options.safeParse(given).data;
    try {
      const input = new Input(table, reading);
      return (
        options !== undefined && method.read(input, options) !== undefined && !ignoredKey(input)
      );
    } catch {
      // Whatever a method that was not asked for makes of the data, it must not fail the run.
      return false;
    }
  };
  return allMethods()
    .filter(({ name }) => !job.methods.some(({ method }) => method === name))
    .flatMap((method): Alternative[] => {
      const { name, summary } = method;
      if (reads(method, {})) return [{ name, summary }];
      const required = describeKeys(method.options).filter(
        (key) => key.default === "required" || key.key === "covariates",
      );
      // A required choice is tried with its first value.
      const given = required.map(({ key, type }) => [
        key,
        key === "covariates" ? [covariate] : Number(type.split(" ")[0]) || type.split(" ")[0],
      ]);
      return required.length > 0 && reads(method, Object.fromEntries(given))
        ? [{ name, summary, needs: required.map(({ key }) => key).join(", ") }]
        : [];
    })
    .sort((a, b) => compareText(a.name, b.name));
}
