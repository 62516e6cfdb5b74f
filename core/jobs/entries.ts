// What the entries of a job have read, taken together: which faults stop the job, and what its
// warnings are.
import { groupBy } from "../collections.ts";
import type { Prepared } from "../data/prepare/prepare.ts";
import { MissingValues } from "../data/prepare/selection.ts";
import { inExpression } from "../data/prepare/syntax.ts";
import { GROUP } from "../data/roles.ts";
import type { Method } from "../methods/method.ts";
import { InputError, JobError } from "../results/errors.ts";
import type { Diagnostics, Estimate } from "../results/rows.ts";
import { canonical } from "../rounds/hash.ts";
import { formatValue, listOf } from "../text.ts";
import type { Step } from "./job.ts";
import type { Gap, GroupSample } from "./samples.ts";

/** An entry of `methods`, with its data. */
export interface Entry {
  method: Method;
  step: Step;
  prepared: Prepared;
  samples: (GroupSample | Gap)[];
  /** Keeps its stored blocks apart from those of other entries and data. */
  scope: string;
}

export const isRead = (sample: GroupSample | Gap): sample is GroupSample => "record" in sample;

/**
 * A bad cell stops the job. One that another method read without complaint is only unfit for this
 * method.
 */
export function refuseBadCells(entries: Entry[]): void {
  for (const { samples, prepared } of entries)
    for (const { error } of samples.filter((sample) => "error" in sample)) {
      const { row, column } = error.problem;
      if (row === undefined) continue;
      const isSound = entries.some(
        (other) =>
          other.prepared.table.rowCount === prepared.table.rowCount &&
          other.samples.every((sample) => isRead(sample) && sample.record.columns.has(column!)),
      );
      if (!isSound || error instanceof MissingValues) throw error;
    }
}

export function requireSomeResult(samples: (GroupSample | Gap)[]): void {
  const [first] = samples;
  if (isRead(first) || samples.some(isRead)) return;
  if (first.group === null) throw first.error;
  const { problem } = first.error;
  throw new InputError({ ...problem, cause: `In the group "${first.group}": ${problem.cause}` });
}

export function refuseIgnoredGroup(
  mapped: string | string[] | undefined,
  samples: (GroupSample | Gap)[],
  file?: string,
): void {
  if (
    mapped === undefined ||
    samples.some((sample) => "error" in sample || GROUP.name in sample.record.roles)
  )
    return;
  throw new JobError({
    file,
    cause: `The role "group" is mapped to the column "${String(mapped)}", but no method here compares groups.`,
    remedy: `For one estimate per group use by: [${String(mapped)}] in the job, or --by ${String(mapped)}.`,
  });
}

/** Signs that the file means something else. They stand before all other warnings. */
export function doubtsIn({ prepared, samples }: Entry): string[] {
  return [...prepared.doubts, ...byGroup(samples, ({ doubts }) => doubts)];
}

export function readingWarnings({ prepared, samples }: Entry): string[] {
  return [...prepared.warnings, ...byGroup(samples, ({ record }) => [...record.warnings])];
}

/** A warning that may count rows says whose they are. */
function byGroup(
  samples: Entry["samples"],
  warningsOf: (sample: GroupSample) => string[],
): string[] {
  const found = samples
    .filter(isRead)
    .flatMap((sample) => warningsOf(sample).map((warning) => ({ warning, sample })));
  return groupBy(found, ({ warning }) => warning).map(([warning, own]) => {
    const [{ sample }] = own;
    const isEverywhere = own.length === samples.length;
    const counts = /\d/.test(warning.replace(/"[^"]*"/g, ""));
    if (sample.group === null || sample.record.general.has(warning) || (isEverywhere && !counts))
      return warning;
    const groups = listOf(own.map((each) => `"${each.sample.group}"`));
    return `In ${own.length > 1 ? "each of the groups" : "the group"} ${groups}: ${warning}`;
  });
}

/** Likelihoods of fits to the same data, from which `missing: drop` took different rows. */
export function incomparableFits(
  entries: Entry[],
  diagnostics: Diagnostics[],
  estimates: Estimate[],
): string[] {
  const hasAic = new Set(
    estimates.filter(({ term }) => term === "aic").map(({ method }) => method),
  );
  const fitted = new Map(diagnostics.map((fit) => [canonical([fit.method, fit.group]), fit]));
  const fits = entries.flatMap(({ method, step, prepared, samples }) =>
    samples.filter(isRead).flatMap(({ group, dropped }) => {
      const { n, loglik } = fitted.get(canonical([step.label, group]))!;
      const kind = canonical([
        hasAic.has(step.label) || method.name,
        step.by,
        group,
        prepared.reading.where,
      ]);
      const name = `${step.label}${group === null ? "" : ` in ${group}`} (n = ${formatValue(n)})`;
      return loglik === null
        ? []
        : {
            kind,
            name,
            rows: dropped.rows.toSorted((a, b) => a - b).join(),
            lacking: dropped.columns,
          };
    }),
  );
  return groupBy(fits, ({ kind }) => kind).flatMap(([, own]) => {
    if (own.every(({ rows }) => rows === own[0].rows)) return [];
    const columns = [...new Set(own.flatMap(({ lacking }) => lacking))];
    const where = columns.map((column) => `not missing(${inExpression(column)})`).join(" and ");
    return `The fits ${listOf(own.map(({ name }) => name))} use different rows, so their AICs and log-likelihoods cannot be compared. To fit all to the same rows, set where: ${where}.`;
  });
}
