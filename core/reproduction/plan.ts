// From published cells to the fewest jobs that answer them.
import { cached, groupBy } from "../collections.ts";
import type { Parameters } from "../designs/design.ts";
import { findDesign } from "../designs/registry.ts";
import { checkJob } from "../jobs/check-job.ts";
import { type Job, type SimulationJob, isSimulation } from "../jobs/job.ts";
import { InputError, suggest } from "../results/errors.ts";
import type { Row } from "../results/rows.ts";
import { canonical } from "../rounds/hash.ts";
import { scenarioOf, scenariosOf } from "../simulation/scenarios.ts";
import type { Published } from "./published.ts";
import { type Instruction, type StudyFile, applyRules, fill, partsOf } from "./rules.ts";

export interface PlannedCell {
  published: Published;
  instruction: Instruction;
  notes: string[];
  /** Where our figure comes from; none if the cell is skipped. */
  source?: { job: Job; label: string; varied: Row };
  /** The figures that this one sums up. Its own instruction and source are those of the first. */
  parts?: PlannedCell[];
}

export function sourcesOf(cell: PlannedCell): Source[] {
  return (cell.parts ?? [cell]).flatMap(({ source }) => source ?? []);
}

export interface Selection {
  /** The share of the paper's replicates to run, in place of the study's own. */
  scale?: number;
  tables?: string[];
}

/** Cells share their `source.job` wherever one run serves them all. */
export function planStudy(
  study: StudyFile,
  published: Published[],
  file: string,
  { scale, tables }: Selection = {},
): PlannedCell[] {
  const checked = new Map<string, Job>();
  const used = new Set<number>();

  const planCell = (cell: Published): PlannedCell => {
    const { instruction, fields, notes, matched } = applyRules(study, cell.fields);
    for (const position of matched) used.add(position);
    const { replicates = cell.replicates, decimals = cell.decimals, job: name } = instruction;
    const planned = { published: { ...cell, replicates, decimals }, instruction, notes };
    if (instruction.skip != null) return planned;
    if (name === undefined || instruction.measure === undefined)
      throw new InputError({
        cause: "No rule gives it a `job` and a `measure`, or a reason to `skip` it.",
      });
    if (!(name in study.jobs))
      throw new InputError({
        cause: `There is no job "${name}".`,
        remedy: suggest(name, Object.keys(study.jobs)),
      });

    const given = fill(study.jobs[name], fields) as Record<string, unknown>;
    if ("design" in given) {
      const full = Number(given.replicates ?? replicates ?? 1000);
      given.replicates = Math.max(
        2,
        Math.round(full * (scale ?? instruction.scale ?? study.scale)),
      );
    }
    const job = cached(checked, canonical(given), () => checkSingle(given));
    return { ...planned, source: { job, label: labelOf(job, instruction, cell), varied: {} } };
  };

  const cells = published.map((cell, row): PlannedCell => {
    try {
      const parts = partsOf(study, cell.fields)?.map((fields) => planCell({ ...cell, fields }));
      return parts ? { ...parts[0], parts } : planCell(cell);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const { table, scenario, method, quantity } = cell;
      const cause = `Published row ${row + 1} (${[table, scenario, method, quantity].join(", ")}): ${error.problem.cause}`;
      throw new InputError({ ...error.problem, file, cause });
    }
  });
  const idle = study.rules.findIndex((_, position) => !used.has(position));
  if (idle >= 0)
    throw new InputError({
      file,
      cause: `Rule ${idle + 1}, where ${canonical(study.rules[idle].where)}, matches no cell.`,
      remedy: "Check its spelling against published.csv.",
    });

  const chosen = cells.filter((cell) => tables?.includes(cell.published.table) ?? true);
  shareJobs(chosen.flatMap(sourcesOf));
  return chosen;
}

function checkSingle(given: Record<string, unknown>): Job {
  const several = ["vary", "scenarios", "solve"].find((key) => key in given);
  if (several)
    throw new InputError({
      cause: `A study's job cannot have \`${several}\`: the published cells are its scenarios.`,
      remedy: "Write parameters as in `n: $n`.",
    });
  if (!("design" in given || "data" in given))
    throw new InputError({ cause: "Its job needs `design` or `data`." });
  return checkJob(given);
}

function labelOf({ methods }: Job, instruction: Instruction, cell: Published): string {
  const labels = methods.map(({ label }) => label);
  const label = instruction.label ?? (labels.length === 1 ? labels[0] : cell.method);
  if (labels.includes(label)) return label;
  throw new InputError({
    cause: `Its job has no label "${label}".`,
    remedy: suggest(label, labels),
  });
}

type Source = NonNullable<PlannedCell["source"]>;

/** Drops the methods that no cell asks for, and joins jobs that differ only in their parameters. */
function shareJobs(sources: Source[]): void {
  for (const [job, own] of groupBy(sources, (source) => source.job)) {
    const methods = job.methods.filter((step) => own.some(({ label }) => label === step.label));
    const trimmed = { ...job, methods };
    for (const source of own) source.job = trimmed;
  }
  for (const [, own] of groupBy(sources, ({ job }) =>
    canonical({ ...job, parameters: undefined }),
  )) {
    const { job } = own[0];
    if (isSimulation(job)) joinScenarios(job, own);
    else for (const source of own) source.job = job;
  }
}

function joinScenarios(first: SimulationJob, sources: Source[]): void {
  const design = findDesign(first.design);
  const parametersOf = ({ job }: Source): Parameters => (job as SimulationJob).parameters;
  const groups = groupBy(sources, (source) => scenarioOf(design, parametersOf(source)).key);
  const listed = groups.map(([, [source]]) => parametersOf(source));
  const isShared = (name: string): boolean =>
    listed.every((each) => canonical(each[name]) === canonical(listed[0][name]));
  const part = (parameters: Parameters, shared: boolean): Parameters =>
    Object.fromEntries(Object.entries(parameters).filter(([name]) => isShared(name) === shared));
  const job = {
    ...first,
    parameters: part(listed[0], true),
    scenarios: listed.map((parameters) => part(parameters, false)),
  };
  scenariosOf(design, job).forEach(({ varied }, index) => {
    for (const source of groups[index][1]) Object.assign(source, { job, varied });
  });
}
