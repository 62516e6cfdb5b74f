// The calibration studies, and the figures that are stored beside them.
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { parse } from "yaml";
import { type Quantity, holdsNull } from "../../core/designs/design.ts";
import { findDesign } from "../../core/designs/registry.ts";
import { checkJob } from "../../core/jobs/check-job.ts";
import type { SimulationJob } from "../../core/jobs/job.ts";
import type { Study } from "../../core/library.ts";
import type { Performance } from "../../core/results/rows.ts";
import { scenariosOf } from "../../core/simulation/scenarios.ts";
import { entrantsOf } from "../../core/simulation/trial.ts";
import { compareText, formatValue } from "../../core/text.ts";

const FOLDER = "calibration";
const COLUMNS = ["method", "label", "scenario", "quantity", "measure", "value", "count"] as const;
const MEASURES = ["coverage", "width", "rejection"];
/** A design cannot say if a model holds. In these studies it does, unless its label starts "false". */
const MODEL_CHECKS = ["decision", "family_check", "proportionality"];

/** The `measure` is coverage, width, level or power. */
export type Level = Record<(typeof COLUMNS)[number] | "file", string>;

export function studyFiles(): string[] {
  return readdirSync(FOLDER, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".yaml"))
    .map((file) => file.replaceAll("\\", "/"))
    .sort(compareText);
}

export function readStudy(file: string): Study {
  return parse(readFileSync(`${FOLDER}/${file}`, "utf8")) as Study;
}

const storeOf = (file: string): string => `${FOLDER}/${file.replace(/yaml$/, "tsv")}`;

export function levelLines(study: Study, performance: Performance[]): string[] {
  const job = checkJob(study) as SimulationJob;
  const design = findDesign(job.design);
  const scenarios = scenariosOf(design, job);
  return performance
    .filter(({ measure, value }) => MEASURES.includes(measure) && value !== null)
    .map((row) => {
      const { method: label, group, term, series, at, measure, value, replicates } = row;
      const scenario = scenarios.find(({ varied }) =>
        Object.entries(varied).every(([name, own]) => (row[name] ?? null) === (own ?? null)),
      )!;
      const { step, estimator } = entrantsOf(job, design, scenario).find(
        (entrant) => entrant.step.label === label,
      )!;
      const isNull = (): boolean =>
        MODEL_CHECKS.includes(term!)
          ? !label.startsWith("false")
          : holdsNull(design, scenario.parameters, row as Quantity, estimator);
      const settings = Object.entries(scenario.varied).filter(([, own]) => own != null);
      const quantity = [group, term, series, at === null ? null : `at ${formatValue(at)}`];
      return [
        step.method,
        label,
        settings.map(([name, own]) => `${name} ${formatValue(own)}`).join(", "),
        quantity.filter(Boolean).join(" "),
        measure === "rejection" ? (isNull() ? "level" : "power") : measure,
        Number(value!.toPrecision(4)),
        replicates,
      ].join("\t");
    });
}

export function storeLevels(file: string, lines: string[]): void {
  writeFileSync(storeOf(file), `${[COLUMNS.join("\t"), ...lines].join("\n")}\n`);
}

/** Of all studies that have been run. */
export function storedLevels(): Level[] {
  return studyFiles()
    .filter((file) => existsSync(storeOf(file)))
    .flatMap((file) => {
      const [, ...lines] = readFileSync(storeOf(file), "utf8").trimEnd().split("\n");
      return lines.map((line) => {
        const cells = line.split("\t").map((cell, i) => [COLUMNS[i], cell]);
        return { ...Object.fromEntries(cells), file } as Level;
      });
    });
}
