import { Input } from "../data/input.ts";
import { labelsMeant } from "../data/prepare/event-codes.ts";
import { prepare } from "../data/prepare/prepare.ts";
import { toReading } from "../data/reading.ts";
import { GROUP } from "../data/roles.ts";
import type { Table } from "../data/table.ts";
import type { Parameters } from "../designs/design.ts";
import { findDesign } from "../designs/registry.ts";
import { ignoredKey } from "../jobs/ignored.ts";
import type { SimulationJob } from "../jobs/job.ts";
import { InputError, suggest } from "../results/errors.ts";
import { listOf } from "../text.ts";

export interface Piloted {
  job: SimulationJob;
  /** What the design took from the pilot data. */
  taken?: Parameters;
  warnings: string[];
}

/** The job with the parameters that its pilot data give, wherever it sets none of its own. */
export function applyPilot(job: SimulationJob, table?: Table): Piloted {
  if (!job.pilot) return { job, warnings: [] };
  if (!table)
    throw new InputError({ cause: "The study has `pilot`, but was given no pilot data." });
  const { group, columns } = job.pilot;
  const prepared = prepare(table, toReading(job.pilot));
  const input = new Input(prepared.table, prepared.reading);
  for (const warning of prepared.warnings) input.warn(warning);
  if (group !== undefined || input.has(GROUP)) {
    const { levels, codes } = input.factor(GROUP);
    if (group === undefined && levels.length > 1)
      input.warn(
        `The groups ${listOf(levels)} are pooled. To use the controls alone, set \`group\` in \`pilot\`.`,
      );
    const meant = group === undefined ? [] : labelsMeant(group, levels);
    if (group !== undefined && meant.length === 0)
      input.fail(`There is no group "${group}".`, suggest(group, levels));
    if (group !== undefined)
      input.select(
        [...codes.keys()].filter(
          (row) => levels[codes[row]] === (levels.includes(group) ? group : meant[0]),
        ),
      );
  }
  const offered = Object.entries(findDesign(job.design).fromPilot!(input));
  const ignored = Object.keys(columns ?? {}).find((role) => !(role in input.record.roles));
  if (ignored)
    input.fail(`The design would ignore the role "${ignored}" of the pilot data.`, "Remove it.");
  const unread = ignoredKey(input);
  if (unread) input.fail(`The design would ignore \`${unread}\` in \`pilot\`.`, "Remove it.");
  const taken = Object.fromEntries(
    offered.filter(([name]) => !(name in job.parameters || name in job.vary)),
  );
  return {
    job: { ...job, parameters: { ...taken, ...job.parameters } },
    taken,
    warnings: [...input.record.warnings].map((warning) => `Pilot data: ${warning}`),
  };
}
