// One replicate of a simulation study: generate a data set, and analyse it with every method.
import * as z from "zod";
import { prepare } from "../data/prepare/prepare.ts";
import type { Reading } from "../data/reading.ts";
import { type About, type Columns, type Table, tableOfColumns } from "../data/table.ts";
import type { Design, Estimator } from "../designs/design.ts";
import { type SimulationJob, type Step, readingOf } from "../jobs/job.ts";
import { type GroupSample, readSamples } from "../jobs/samples.ts";
import { NOT_CONVERGED } from "../jobs/section.ts";
import { type Method, lacksCovariates } from "../methods/method.ts";
import { findMethod } from "../methods/registry.ts";
import type { Random } from "../numeric/probability/random.ts";
import { InputError, messageOf } from "../results/errors.ts";
import { diagnosticsOf } from "../results/fit.ts";
import { toEstimate } from "../results/rows.ts";
import { drive } from "../rounds/drive.ts";
import type { Recall } from "../rounds/rounds.ts";
import type { Attempt } from "./attempt.ts";
import { monitor } from "./looks.ts";
import { type Scenario, replicateStream } from "./scenarios.ts";
import { toAttempt } from "./stored.ts";

/** A method as a scenario runs it. */
export interface Entrant {
  method: Method;
  step: Step;
  reading: Reading;
  /** All that, as the design sees it. */
  estimator: Estimator;
}

export function entrantsOf(job: SimulationJob, design: Design, scenario: Scenario): Entrant[] {
  const { columns = {}, ...keys } = design.reading?.(scenario.parameters) ?? {};
  return job.methods.map((entry) => {
    const method = findMethod(entry.method);
    const supplied = suppliedOptions(method, entry, design, scenario);
    const step = { by: job.by, ...defaultsOf(method, entry), ...entry, ...supplied };
    const own = readingOf(job, entry);
    const reading = { ...keys, ...own, columns: { ...columns, ...own.columns } };
    const estimands = method.estimands?.(step) ?? {};
    return { method, step, reading, estimator: { estimands, reading, ...step } };
  });
}

/** The design's values for the options that a method takes and its entry leaves open. */
function suppliedOptions(
  method: Method,
  entry: Step,
  design: Design,
  { parameters }: Scenario,
): Record<string, unknown> {
  const { shape } = method.options;
  const supplied = Object.fromEntries(
    Object.entries(design.options?.(parameters) ?? {})
      .filter(([key]) => key in shape && entry[key] === undefined)
      .map(([key, value]) => [key, z.safeParse(shape[key], value).data ?? value]),
  );
  if (!lacksCovariates(method, { ...entry, ...supplied })) return supplied;
  const covariates = design.covariates?.(parameters) ?? [];
  if (covariates.length === 0)
    throw new InputError({
      cause: `In the options of ${method.name}: covariates is missing, and the design ${design.name} supplies none.`,
      remedy: "Name them with `covariates`.",
    });
  return { ...supplied, covariates };
}

/** The defaults that a checked job left open for its design. */
function defaultsOf({ options }: Method, entry: Step): Record<string, unknown> {
  const unset = Object.entries(options.shape).filter(([key]) => entry[key] === undefined);
  const defaults = unset.map(([key, schema]): [string, unknown] => [
    key,
    z.safeParse(schema, undefined).data,
  ]);
  return Object.fromEntries(defaults.filter(([, value]) => value !== undefined));
}

function tableOf(design: Design, { parameters }: Scenario, columns: Columns): Table {
  const levels = new Map(Object.entries(design.levels?.(parameters) ?? {}));
  const about = (name: string): About => ({ levels: levels.get(name) });
  return { ...tableOfColumns(columns), generated: true, ...(levels.size > 0 && { about }) };
}

export function generateTable(
  design: Design,
  scenario: Scenario,
  seed: number,
  replicate: number,
): Table {
  const random = replicateStream(seed, scenario, replicate).split("data");
  return tableOf(design, scenario, design.generate(scenario.parameters, random));
}

export function runTrial(
  job: SimulationJob,
  design: Design,
  scenario: Scenario,
  entrants: Entrant[],
  replicate: number,
  recall?: Recall,
): Attempt[] {
  const stored = entrants.map(({ step }) => recall?.(step.label, replicate));
  // A design's own measures need the data again.
  if (!design.measures && stored.every((rows) => rows !== undefined))
    return stored.map((rows) => toAttempt(rows, replicate));
  const root = replicateStream(job.seed, scenario, replicate);
  const fractions = job.looks?.at ?? [1];
  const interims = design.interims?.(scenario.parameters)?.(root.split("data"), fractions);
  const tables = interims ? [] : [generateTable(design, scenario, job.seed, replicate)];
  const streams = root.split("methods");
  return entrants.map((entrant, m) => {
    if (stored[m] && !(interims && design.measures))
      return { ...toAttempt(stored[m], replicate), data: design.measures && tables[0] };
    const { method, step, reading, estimator } = entrant;
    const analyse = (look: number): Attempt => {
      const table = (tables[look] ??= tableOf(design, scenario, interims![look].columns()));
      const origin = { replicate, data: design.measures && table };
      const own = streams.split(step.label);
      try {
        const samples = readSamples(prepare(table, reading), method, step).map((sample) => {
          if ("error" in sample) throw sample.error;
          return sample;
        });
        const random = fractions[look] < 1 ? own.split(look) : own;
        return { ...origin, ...attempt(entrant, samples, random) };
      } catch (error) {
        return { ...origin, estimates: [], warnings: [], failure: messageOf(error) };
      }
    };
    return interims ? monitor(job, estimator, interims, analyse) : analyse(0);
  });
}

function attempt({ method, step }: Entrant, samples: GroupSample[], random: Random): Attempt {
  const result: Attempt = { estimates: [], warnings: [], diagnostics: [] };
  for (const { group, sample, record } of samples) {
    const fit = drive(method.analyse(sample, step), random.split(group ?? ""));
    const { estimates, converged, warnings = [] } = fit;
    result.diagnostics!.push(diagnosticsOf(step.label, group, fit));
    if (converged === false)
      return { ...result, estimates: [], warnings, failure: `${NOT_CONVERGED}.` };
    for (const row of estimates) result.estimates.push(toEstimate(step.label, group, row));
    result.warnings.push(...record.warnings, ...warnings);
  }
  return result;
}
