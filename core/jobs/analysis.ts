import { cached } from "../collections.ts";
import { type Prepared, prepare } from "../data/prepare/prepare.ts";
import type { Reading } from "../data/reading.ts";
import type { Table } from "../data/table.ts";
import type { Method } from "../methods/method.ts";
import { findMethod } from "../methods/registry.ts";
import { Random } from "../numeric/probability/random.ts";
import { InputError } from "../results/errors.ts";
import { type Fit, diagnosticsOf } from "../results/fit.ts";
import { type AnalysisResult, type Diagnostics, toEstimate } from "../results/rows.ts";
import { drive } from "../rounds/drive.ts";
import { canonical } from "../rounds/hash.ts";
import { type Rounds, all } from "../rounds/rounds.ts";
import type { Alternative } from "./alternatives.ts";
import {
  type Entry,
  doubtsIn,
  incomparableFits,
  readingWarnings,
  refuseBadCells,
  refuseIgnoredGroup,
  requireSomeResult,
} from "./entries.ts";
import { type Background, type Turnover, driftWarnings, turnoverOf } from "./extracts/drift.ts";
import { type Expectations, requireCells, requireRows } from "./extracts/expect.ts";
import { type Profile, profileOf } from "./extracts/profile.ts";
import { type AnalysisJob, type Step, readingOf } from "./job.ts";
import { type Gap, type GroupSample, readSamples } from "./samples.ts";
import { type Attempt, NOT_CONVERGED, type Section, section } from "./section.ts";
import { verifier } from "./verify/verify.ts";

export interface AnalysisOutcome {
  kind: "analysis";
  result: AnalysisResult;
  sections: Section[];
  rowCount: number;
  /** What the reader chose or passed over. */
  notes: string[];
  /** Those of the warnings that say that the file may mean something else. */
  doubts?: string[];
  /** Other methods that can read the same columns. */
  alternatives?: Alternative[];
  /** Of a run in a bucket: what the next run is held against, and how this differs from the last. */
  profile?: Profile;
  turnover?: Turnover;
  /** Those of the warnings that come of that comparison. */
  drift?: string[];
}

/**
 * Every method of a job on every group. `dataHash` keeps the stored blocks of different data apart.
 * `wanted` spares what is not shown: sentences and plots can take as long as a fit, and so can
 * the report's count of subjects.
 */
export function analysis(
  job: AnalysisJob,
  table: Table,
  dataHash = "",
  wanted: "numbers" | "sentences" | "report" = "report",
  background?: Background,
): () => Rounds<AnalysisOutcome> {
  // Read before any round, so that bad input costs nothing.
  const preparations = new Map<string, Prepared>();
  const preparedFor = (reading: Reading): Prepared =>
    cached(preparations, canonical(reading), () => prepare(table, reading));
  const check = (expect: Expectations | undefined, reading: Reading): void => {
    if (expect) requireRows(expect, table, background?.earlier);
    if (expect?.unique ?? expect?.levels) requireCells(expect, preparedFor(reading));
  };
  check(job.expect, readingOf(job));
  const entries = job.methods.map((entry): Entry => {
    const [method, step, reading] = [
      findMethod(entry.method),
      { by: job.by, ...entry },
      readingOf(job, entry),
    ];
    if (!("expect" in method.options.shape)) check(entry.expect as Expectations, reading);
    const prepared = preparedFor(reading);
    const scope = canonical([
      dataHash,
      job.seed,
      { ...reading, labels: undefined },
      // Whether `replicates` is set at all can choose the procedure.
      method.extendable ? { ...step, replicates: "replicates" in step ? undefined : null } : step,
    ]);
    return { method, step, prepared, samples: readSamples(prepared, method, step), scope };
  });
  refuseBadCells(entries);
  requireSomeResult(entries.flatMap(({ samples }) => samples));
  for (const { step, samples } of entries)
    refuseIgnoredGroup(step.columns?.group, samples, table.file);
  refuseIgnoredGroup(
    job.columns?.group,
    entries.flatMap(({ samples }) => samples),
    table.file,
  );

  const verifiers = entries.map(({ method, step, prepared, samples }) => {
    const count =
      ("verify" in method.options.shape ? undefined : (step.verify as number | undefined)) ??
      job.verify;
    return samples.map((sample) =>
      count && "record" in sample ? verifier(prepared, method, step, sample, count) : undefined,
    );
  });

  const presented = wanted !== "numbers";
  let compared: ReturnType<typeof compare> | undefined;
  return function* () {
    const fits = yield* all(
      entries.map(({ method, step, samples, scope }, i) => ({
        key: step.label,
        scope,
        run: () =>
          all(
            samples.map((sample, k) => ({
              key: sample.group ?? "",
              run: () => fitGroup(method, step, sample, presented, verifiers[i][k]),
            })),
          ),
      })),
    );
    const flat = fits.flat();
    const [first] = flat;
    if (first.gap && flat.every((fit) => fit.gap))
      throw new InputError({
        file: table.file,
        ...first.gap,
        cause: `${nameOf(first.diagnostics)}: ${first.gap.cause}`,
      });
    const estimates = flat.flatMap((fit) => fit.estimates);
    compared ??= background && compare(job, table, entries, background);
    return {
      kind: "analysis",
      ...compared,
      result: {
        estimates,
        diagnostics: flat.map((fit) => fit.diagnostics),
        warnings: [
          ...new Set([
            ...(compared?.drift ?? []),
            ...entries.flatMap(doubtsIn),
            ...flat.flatMap((fit) => (fit.gap ? fit.warnings : [])),
            ...incomparableFits(
              entries,
              flat.map((fit) => fit.diagnostics),
              estimates,
            ),
            ...entries.flatMap(readingWarnings),
            ...flat.flatMap((fit) => fit.warnings),
          ]),
        ],
      },
      sections: presented
        ? entries.map((entry, i) => section(entry, fits[i], wanted === "report"))
        : [],
      rowCount: table.rowCount,
      notes: table.notes ?? [],
      doubts: entries.flatMap(doubtsIn),
    };
  };
}

function compare(
  job: AnalysisJob,
  table: Table,
  entries: Entry[],
  { earlier, warnings = [], bySubject = false }: Background,
): Pick<AnalysisOutcome, "profile" | "turnover" | "drift"> {
  const profile = profileOf(table, entries, bySubject);
  return {
    profile,
    turnover: earlier && turnoverOf(earlier, profile),
    drift: [...warnings, ...(earlier ? driftWarnings(earlier, profile, job.expect) : [])],
  };
}

function nameOf({ method, group }: Pick<Diagnostics, "method" | "group">): string {
  return group === null ? method : `${method} (${group})`;
}

function gapIn(method: string, group: string | null, { problem }: InputError): Attempt {
  const { message } = new InputError({ ...problem, file: undefined });
  return {
    group,
    estimates: [],
    diagnostics: { method, group, n: null, loglik: null, converged: false, iterations: null },
    warnings: [`${nameOf({ method, group })}: There is no result. ${message}`],
    detail: undefined,
    gap: problem,
  };
}

function* fitGroup(
  method: Method,
  step: Step,
  read: GroupSample | Gap,
  presented: boolean,
  verify?: ReturnType<typeof verifier>,
): Rounds<Attempt> {
  const { group } = read;
  if ("error" in read) return gapIn(step.label, group, read.error);
  let fit: Fit;
  try {
    fit = yield* method.analyse(read.sample, step);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return gapIn(step.label, group, error);
  }
  const { converged = true } = fit;
  if (verify && converged) {
    const { estimates, warnings } = yield* verify(fit.estimates);
    fit = {
      ...fit,
      estimates: [...fit.estimates, ...estimates],
      warnings: [...warnings, ...(fit.warnings ?? [])],
    };
  }
  const warnings = [
    ...(converged ? [] : [`${NOT_CONVERGED}: do not rely on its numbers.`]),
    ...(fit.warnings ?? []),
  ];
  return {
    group,
    estimates: fit.estimates.map((row) => toEstimate(step.label, group, row)),
    diagnostics: diagnosticsOf(step.label, group, fit),
    warnings: warnings.map((warning) => `${nameOf({ method: step.label, group })}: ${warning}`),
    detail: presented ? fit.detail?.() : undefined,
  };
}

/** The numbers alone, in this thread. */
export function analyse(job: AnalysisJob, table: Table): AnalysisResult {
  return drive(analysis(job, table, "", "numbers")(), Random.fromSeed(job.seed)).result;
}
