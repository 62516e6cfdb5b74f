import type { Table } from "../data/table.ts";
import type { Method } from "../methods/method.ts";
import { findMethod } from "../methods/registry.ts";
import { Random } from "../numeric/probability/random.ts";
import { InputError } from "../results/errors.ts";
import type { Fit, GroupFit, Presentation } from "../results/fit.ts";
import { type AnalysisResult, orNull, toEstimate } from "../results/rows.ts";
import { drive } from "../rounds/drive.ts";
import { canonical } from "../rounds/hash.ts";
import { type Rounds, all } from "../rounds/rounds.ts";
import type { Alternative } from "./alternatives.ts";
import { type AnalysisJob, type Step, readingOf } from "./job.ts";
import { type GroupSample, readSamples, refuseIgnoredGroup } from "./samples.ts";

/** What the report says of one entry of `methods`. */
export interface Section extends Presentation {
  label: string;
  method: string;
  /** The column that played each role. */
  roles: Record<string, string>;
  /** Subjects by kind of censoring, and the like. */
  counts: Record<string, number>;
}

export interface AnalysisOutcome {
  kind: "analysis";
  result: AnalysisResult;
  sections: Section[];
  rowCount: number;
  /** What the reader chose or passed over. */
  notes: string[];
  /** Other methods that can read the same columns. */
  alternatives?: Alternative[];
}

export const NOT_CONVERGED = "The fit did not converge";

/**
 * Every method of a job on every group. `dataHash` keeps the stored blocks of different data apart.
 * Unless it is `presented`, no sentences and plots are made, which can take as long as a fit.
 */
export function analysis(
  job: AnalysisJob,
  table: Table,
  dataHash = "",
  presented = true,
): () => Rounds<AnalysisOutcome> {
  // Read before any round, so that bad input costs nothing.
  const steps = job.methods.map((entry) => {
    const [method, step, reading] = [
      findMethod(entry.method),
      { by: job.by, ...entry },
      readingOf(job, entry),
    ];
    const samples = readSamples(table, method, step, reading);
    refuseIgnoredGroup(entry.columns?.group, samples, table.file);
    const scope = canonical([
      dataHash,
      job.seed,
      reading,
      method.extendable ? { ...step, replicates: undefined } : step,
    ]);
    return { method, step, samples, scope };
  });
  refuseIgnoredGroup(
    job.columns?.group,
    steps.flatMap(({ samples }) => samples),
    table.file,
  );

  return function* () {
    const fits = yield* all(
      steps.map(({ method, step, samples, scope }) => ({
        key: step.label,
        scope,
        run: () =>
          all(
            samples.map((sample) => ({
              key: sample.group ?? "",
              run: () => fitGroup(method, step, sample, table.file, presented),
            })),
          ),
      })),
    );
    const records = steps.flatMap(({ samples }) => samples.map(({ record }) => record));
    const flat = fits.flat();
    return {
      kind: "analysis",
      result: {
        estimates: flat.flatMap((fit) => fit.estimates),
        diagnostics: flat.map((fit) => fit.diagnostics),
        warnings: [
          ...new Set([
            ...records.flatMap((record) => [...record.warnings]),
            ...flat.flatMap((fit) => fit.warnings),
          ]),
        ],
      },
      sections: presented
        ? steps.map(({ method, step, samples }, i) => section(method, step, samples, fits[i]))
        : [],
      rowCount: table.rowCount,
      notes: table.notes ?? [],
    };
  };
}

function* fitGroup(
  method: Method,
  step: Step,
  { group, sample }: GroupSample,
  file: string | undefined,
  presented: boolean,
): Rounds<GroupFit & { warnings: string[] }> {
  const name = group === null ? step.label : `${step.label} (${group})`;
  let fit: Fit;
  try {
    fit = yield* method.analyse(sample, step);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError({ file, ...error.problem, cause: `${name}: ${error.problem.cause}` });
  }
  const { n, loglik, iterations, converged = true } = fit;
  const warnings = [
    ...(converged ? [] : [`${NOT_CONVERGED}: do not rely on its numbers.`]),
    ...(fit.warnings ?? []),
  ];
  return {
    group,
    estimates: fit.estimates.map((row) => toEstimate(step.label, group, row)),
    diagnostics: {
      method: step.label,
      group,
      n: orNull(n),
      loglik: orNull(loglik),
      converged,
      iterations: orNull(iterations),
    },
    warnings: warnings.map((warning) => `${name}: ${warning}`),
    detail: presented ? fit.detail?.() : undefined,
  };
}

function section(method: Method, step: Step, samples: GroupSample[], fits: GroupFit[]): Section {
  const counts: Record<string, number> = {};
  for (const { record } of samples)
    for (const [what, count] of Object.entries(record.counts))
      counts[what] = (counts[what] ?? 0) + count;
  const { headline, ...rest } = method.present(fits, step);
  const converged = fits.every((fit) => fit.diagnostics.converged);
  return {
    label: step.label,
    method: method.name,
    roles: samples[0].record.roles,
    counts,
    headline: converged
      ? headline
      : `${NOT_CONVERGED}, so this is not a result to rely on. ${headline}`,
    ...rest,
  };
}

/** The numbers alone, in this thread. */
export function analyse(job: AnalysisJob, table: Table): AnalysisResult {
  return drive(analysis(job, table, "", false)(), Random.fromSeed(job.seed)).result;
}
