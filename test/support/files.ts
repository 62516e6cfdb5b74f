import { strToU8, zipSync } from "fflate";
import { readTable } from "../../core/data/formats/read-table.ts";
import { analyse } from "../../core/jobs/analysis.ts";
import { jobOfMethod } from "../../core/jobs/check-steps.ts";
import { readingOf } from "../../core/jobs/job.ts";

/** What `betwixt fit` makes of a file with this content. */
export async function fitFile(content, keys = {}, method = "npmle") {
  const job = jobOfMethod(method, method === "npmle" ? { interval: "none", ...keys } : keys);
  const table = await readTable(
    typeof content === "string" ? Buffer.from(content) : content,
    "file",
    readingOf(job),
  );
  return analyse(job, table);
}

/** A workbook. A cell is a number, a text, a Date, null, or `{ xml }` for its attributes and content. `after` has XML to end the workbook and each sheet. */
export function workbook(sheets, after = {}) {
  const cell = (value, at) => {
    if (value === null) return "";
    if (value instanceof Date) return `<c r="${at}" s="1"><v>${value / 864e5 + 25569}</v></c>`;
    if (typeof value === "string") return `<c r="${at}" t="inlineStr"><is><t>${value}</t></is></c>`;
    return `<c r="${value.at ?? at}"${value.xml ?? `><v>${value}</v>`}</c>`;
  };
  const row = (cells, r) =>
    `<row r="${r + 1}">${cells.map((value, c) => cell(value, "ABCDEFG"[c] + (r + 1))).join("")}</row>`;
  const names = Object.keys(sheets);
  const type = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const links = names.map(
    (_, i) =>
      `<Relationship Id="s${i}" Type="${type}/worksheet" Target="worksheets/sheet${i}.xml"/>`,
  );
  const parts = {
    "[Content_Types].xml": "<Types/>",
    "_rels/.rels": `<Relationships><Relationship Id="w" Type="${type}/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
    "xl/workbook.xml": `<workbook xmlns:r="${type}"><sheets>${names.map((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="s${i}"/>`).join("")}</sheets>${after.workbook ?? ""}</workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${links.join("")}<Relationship Id="f" Type="${type}/styles" Target="styles.xml"/></Relationships>`,
    "xl/styles.xml": `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((name, i) => [
        `xl/worksheets/sheet${i}.xml`,
        `<worksheet><sheetData>${sheets[name].map(row).join("")}</sheetData>${after.sheet ?? ""}</worksheet>`,
      ]),
    ),
  };
  return zipSync(
    Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])),
    {
      mtime: "2020-06-01",
    },
  );
}
