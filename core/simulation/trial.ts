// One replicate of a simulation study: generate a data set, and analyse it with every method.
import * as z from "zod";
import { prepare } from "../data/prepare/prepare.ts";
import type { Reading } from "../data/reading.ts";
import { type Table, tableOfColumns } from "../data/table.ts";
import type { Design } from "../designs/design.ts";
import { NOT_CONVERGED } from "../jobs/analysis.ts";
import { type SimulationJob, type Step, readingOf } from "../jobs/job.ts";
import { type GroupSample, readSamples } from "../jobs/samples.ts";
import type { Method } from "../methods/method.ts";
import { findMethod } from "../methods/registry.ts";
import type { Random } from "../numeric/probability/random.ts";
import { messageOf } from "../results/errors.ts";
import { type Estimate, toEstimate } from "../results/rows.ts";
import { drive } from "../rounds/drive.ts";
import { type Scenario, replicateStream } from "./scenarios.ts";

/** What one method made of one data set. */
export interface Attempt {
  estimates: Estimate[];
  /** After a failure, those that may explain it. */
  warnings: string[];
  /** Why there are no estimates. */
  failure?: string;
  replicate?: number;
  /** Kept only for a design that has measures of its own. */
  data?: Table;
}

/** A method as a scenario runs it. */
export interface Entrant {
  method: Method;
  step: Step;
  reading: Reading;
}

export function entrantsOf(job: SimulationJob, design: Design, scenario: Scenario): Entrant[] {
  const { columns = {}, ...reading } = design.reading?.(scenario.parameters) ?? {};
  const suggested = Object.entries(design.options?.(scenario.parameters) ?? {});
  return job.methods.map((entry) => {
    const method = findMethod(entry.method);
    const options = suggested.filter(
      ([key]) => key in method.options.shape && entry[key] === undefined,
    );
    const own = readingOf(job, entry);
    return {
      method,
      step: { by: job.by, ...defaultsOf(method, entry), ...entry, ...Object.fromEntries(options) },
      reading: { ...reading, ...own, columns: { ...columns, ...own.columns } },
    };
  });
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

export function generateTable(
  design: Design,
  scenario: Scenario,
  seed: number,
  replicate: number,
): Table {
  const random = replicateStream(seed, scenario, replicate).split("data");
  return { ...tableOfColumns(design.generate(scenario.parameters, random)), generated: true };
}

export function runTrial(
  design: Design,
  scenario: Scenario,
  entrants: Entrant[],
  seed: number,
  replicate: number,
): Attempt[] {
  const table = generateTable(design, scenario, seed, replicate);
  const streams = replicateStream(seed, scenario, replicate).split("methods");
  const origin = { replicate, data: design.measures && table };
  return entrants.map((entrant) => {
    try {
      const { method, step, reading } = entrant;
      const samples = readSamples(prepare(table, reading), method, step).map((sample) => {
        if ("error" in sample) throw sample.error;
        return sample;
      });
      return { ...origin, ...attempt(entrant, samples, streams.split(step.label)) };
    } catch (error) {
      return { ...origin, estimates: [], warnings: [], failure: messageOf(error) };
    }
  });
}

function attempt({ method, step }: Entrant, samples: GroupSample[], random: Random): Attempt {
  const result: Attempt = { estimates: [], warnings: [] };
  for (const { group, sample, record } of samples) {
    const {
      estimates,
      converged,
      warnings = [],
    } = drive(method.analyse(sample, step), random.split(group ?? ""));
    if (converged === false) return { estimates: [], warnings, failure: `${NOT_CONVERGED}.` };
    for (const row of estimates) result.estimates.push(toEstimate(step.label, group, row));
    result.warnings.push(...record.warnings, ...warnings);
  }
  return result;
}
