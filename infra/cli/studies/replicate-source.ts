// Finds the scenario whose data set `generate` is to rebuild.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { readTable } from "../../../core/data/formats/read-table.ts";
import { toReading } from "../../../core/data/reading.ts";
import type { Design, Parameters } from "../../../core/designs/design.ts";
import { findDesign } from "../../../core/designs/registry.ts";
import { checkJob } from "../../../core/jobs/check-job.ts";
import { parseYaml } from "../../../core/jobs/job-file.ts";
import { type SimulationJob, isSimulation } from "../../../core/jobs/job.ts";
import { InputError } from "../../../core/results/errors.ts";
import { describeScenario } from "../../../core/simulation/performance.ts";
import { applyPilot } from "../../../core/simulation/pilot.ts";
import {
  type Scenario,
  asCell,
  scenarioOf,
  scenariosOf,
  variedNames,
  withChanges,
} from "../../../core/simulation/scenarios.ts";
import { listOf } from "../../../core/text.ts";
import { build } from "../../../core/version.ts";
import { isJobFile, keys } from "../../../events/keys.ts";
import { type Manifest, statusRecord } from "../../../events/records.ts";
import type { Snapshot } from "../../../functions/shared/run.ts";
import { getValue } from "../../../functions/shared/store.ts";
import { readUserFile } from "../../files.ts";
import { FolderStore } from "../../stores/folder.ts";
import { gatherFile } from "../../submission.ts";
import { printWarnings } from "../print.ts";

export interface ReplicateSource {
  design: Design;
  scenario: Scenario;
  seed: number;
}

type Study = Pick<Snapshot, "data"> & Pick<Manifest, "job">;

/** `source` is a design, a job file or a run's folder. For the last two, `settings` pick one of its scenarios. */
export async function findSource(source: string, settings: Parameters): Promise<ReplicateSource> {
  if (!isJobFile(source) && !(isFolder(source) && /[/\\]/.test(source))) {
    const design = findDesign(source);
    return { design, scenario: scenarioOf(design, withChanges({}, settings)), seed: 1 };
  }
  const job = await studyOf(source);
  const design = findDesign(job.design);
  return { design, scenario: pickScenario(design, job, settings), seed: job.seed };
}

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

/** The study of a job file or of a run's folder, to be computed again. */
export async function studyOf(source: string): Promise<SimulationJob> {
  const isRecord = ["status.json", "manifest.json"].includes(basename(source));
  if (!isRecord && !isFolder(source))
    return withPilot(await gatherFile(source, await readUserFile(source)), source);
  const { job, data, core } = await studyOfRun(isRecord ? dirname(source) : source);
  const lacking = core.plugins?.find(
    ({ file }) => !build.plugins?.some((own) => own.file === file),
  );
  if (core.numbers !== build.numbers)
    printWarnings([
      lacking
        ? `The run used the plugin ${lacking.file}; give it with --plugin.`
        : "The run was made by another version of betwixt or of a plugin, so its data may have been different.",
    ]);
  return withPilot({ job: checkJob(job), data }, source);
}

/** The study as its manifest has it, whose methods need not be known. */
export async function finishedStudy(folder: string): Promise<SimulationJob> {
  if (!existsSync(join(folder, "manifest.json")))
    throw new InputError({
      file: folder,
      cause: "This is not the folder of a finished run.",
      remedy: "Give the one that holds the report, as `betwixt status` prints it.",
    });
  return withPilot(await studyOfRun(folder), folder);
}

async function withPilot({ job, data }: Study, file: string): Promise<SimulationJob> {
  if (!isSimulation(job))
    throw new InputError({ file, cause: "This is an analysis, which generates no data." });
  const pilot = data && (await readTable(data.bytes, data.name, toReading(job.pilot!)));
  return applyPilot(job, pilot).job;
}

/** A run that failed has no manifest, but its input is still in the bucket's work/. */
async function studyOfRun(folder: string): Promise<Study & Manifest> {
  const read = async (file: string): Promise<unknown> =>
    parseYaml(new TextDecoder().decode(await readUserFile(join(folder, file))), file);
  const finished = existsSync(join(folder, "manifest.json"));
  const ref = finished
    ? ((await read("manifest.json")) as Manifest)
    : statusRecord.parse(await read("status.json"));
  const depth = keys.status(ref).split("/").length - 1;
  const bucket = resolve(folder, "../../".repeat(depth));
  const snapshot = await getValue<Snapshot>(new FolderStore(bucket), keys.snapshot(ref));
  const manifest = snapshot?.manifest ?? ref;
  if (!("job" in manifest) || (manifest.inputs.length > 0 && !snapshot))
    throw new InputError({
      file: folder,
      cause: "The run's input is no longer in work/.",
      remedy: "Give its job file.",
    });
  return { ...manifest, data: snapshot?.data };
}

export function pickScenario(design: Design, job: SimulationJob, settings: Parameters): Scenario {
  const solved = job.solve?.for;
  if (solved !== undefined && !(solved in settings))
    throw new InputError({
      cause: `The study searches over ${solved}.`,
      remedy: `Say where with --set ${solved}=….`,
    });
  const layout =
    solved === undefined ? job : { ...job, vary: { ...job.vary, [solved]: [settings[solved]] } };
  const fixed = Object.keys(settings).find((name) => !variedNames(layout).includes(name));
  if (fixed)
    throw new InputError({
      cause: `The study does not vary "${fixed}", and with a job or a run --set only picks a scenario.`,
      remedy: `For other data, run: betwixt generate ${design.name} --set ….`,
    });
  const scenarios = scenariosOf(design, layout);
  const fitting = scenarios.filter(({ varied }) =>
    Object.entries(settings).every(([name, value]) => varied[name] === asCell(value)),
  );
  if (fitting.length === 1) return fitting[0];
  const names = (fitting.length > 0 ? fitting : scenarios).map(
    ({ varied }) => `(${describeScenario(varied)})`,
  );
  throw new InputError({
    cause: `${fitting.length === 0 ? "No scenario fits" : `${fitting.length} scenarios fit`}.`,
    remedy: `Pick one with --set name=value: there are ${listOf(names)}.`,
  });
}
