// The folders under studies/.
import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import Papa from "papaparse";
import { decodeText } from "../core/data/formats/decode.ts";
import { tableOfRows } from "../core/data/table.ts";
import { parseYaml } from "../core/jobs/job-file.ts";
import { type PlannedCell, type Selection, planStudy } from "../core/reproduction/plan.ts";
import { readPublished } from "../core/reproduction/published.ts";
import { type StudyFile, checkStudy } from "../core/reproduction/rules.ts";
import { InputError } from "../core/results/errors.ts";
import { readUserFile } from "./files.ts";

export function isStudy(folder: string): boolean {
  return existsSync(join(folder, "study.yaml"));
}

export async function listStudies(root: string): Promise<string[]> {
  return (await readdir(root)).filter((name) => isStudy(join(root, name))).sort();
}

export async function loadStudy(
  folder: string,
  selection?: Selection,
): Promise<{ study: StudyFile; cells: PlannedCell[] }> {
  const [file, figures] = [join(folder, "study.yaml"), join(folder, "published.csv")];
  const study = checkStudy(
    parseYaml(new TextDecoder().decode(await readUserFile(file)), file),
    file,
  );
  const published = readPublished({ ...tableOfRows(await readAsPrinted(figures)), file: figures });
  return { study, cells: planStudy(study, published, file, selection) };
}

/** As text, since a figure's digits say how it was rounded. */
async function readAsPrinted(file: string): Promise<object[]> {
  const text = decodeText(await readUserFile(file));
  const { data, errors } = Papa.parse<object>(text, {
    header: true,
    delimiter: ",",
    skipEmptyLines: true,
  });
  for (const { message, row = 0 } of errors)
    throw new InputError({ file, row: row + 1, cause: `${message}.` });
  return data;
}
