import { readFileSync } from "node:fs";
import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { expect } from "vitest";
import { readTable } from "../../core/data/formats/read-table.ts";
import { analyse } from "../../core/jobs/analysis.ts";
import { jobOfMethod } from "../../core/jobs/check-steps.ts";
import { readingOf } from "../../core/jobs/job.ts";
import { InputError } from "../../core/results/errors.ts";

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

/** A file of `test/fixtures/formats/`. */
export const fixture = (name) =>
  readFileSync(new URL(`../fixtures/formats/${name}`, import.meta.url));

/** Every column of a file, with null for what is missing. */
export async function columnsOf(content, reading = {}) {
  const table = await readTable(Buffer.from(content), "file", reading);
  const cells = (name) =>
    Array.from(table.column(name), (cell) => (Number.isNaN(cell) ? null : cell));
  return Object.fromEntries(table.names.map((name) => [name, cells(name)]));
}

/**
 * Changes a few bytes, and perhaps cuts the end off. Any outcome but an InputError or a result is a
 * crash.
 */
export function survivesDamage(bytes, read = (damaged) => fitFile(damaged, { by: "arm" })) {
  const changes = fc.array(fc.tuple(fc.noBias(fc.nat(bytes.length - 1)), fc.nat(255)), {
    maxLength: 3,
  });
  const property = fc.asyncProperty(
    changes,
    fc.option(fc.nat(bytes.length), { freq: 2 }),
    async (edits, length) => {
      const damaged = new Uint8Array(bytes);
      for (const [at, value] of edits) damaged[at] = value;
      const outcome = await (async () => read(damaged.subarray(0, length ?? undefined)))().catch(
        (error) => error,
      );
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
    },
  );
  return fc.assert(property, {
    numRuns: Number(process.env.DAMAGE_RUNS ?? 60),
    endOnFailure: true,
  });
}

/**
 * A workbook. A cell is a number, a text, a Date, null, or `{ xml }` for its attributes and
 * content. `after` has XML to end the workbook and each sheet.
 */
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
