import { type Unzipped, strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import readSheets from "read-excel-file/universal";
import { InputError, suggest } from "../../results/errors.ts";
import { listOf } from "../../text.ts";
import { requireWithin } from "../limits.ts";
import type { Reading } from "../reading.ts";
import type { Cell, Table } from "../table.ts";
import { bounded } from "./guard.ts";
import { isBlankRow, knownNames, tableOfSheet } from "./sheet.ts";

interface Sheet {
  sheet: string;
  data: Cell[][];
}

export async function readWorkbook(
  bytes: Uint8Array,
  file: string,
  reading: Reading,
): Promise<Table> {
  const parts = unzip(bytes, file);
  if (!("xl/workbook.xml" in parts))
    throw new InputError({
      file,
      cause: "This zip archive is not an xlsx workbook.",
      remedy: "Unpack it, or save the data as xlsx or CSV.",
    });
  for (const name of Object.keys(parts))
    if (name.startsWith("xl/worksheets/"))
      parts[name] = strToU8(checkSheet(strFromU8(parts[name]), file));
  const sheets = (await readSheets(zipSync(parts, { level: 0 }).buffer as ArrayBuffer, {
    trim: false,
  })) as Sheet[];
  const { sheet, data } = chooseSheet(sheets, file, reading);
  const table = tableOfSheet(data, file, reading, (index) => index + 1);
  return { ...table, notes: [`sheet "${sheet}"`, ...table.notes!] };
}

/** The declared sizes are checked first, and no part is unpacked beyond its own. */
function unzip(bytes: Uint8Array, file: string): Unzipped {
  const wanted = (name: string): boolean => /\.(xml|rels)$/.test(name);
  let size = 0;
  bounded(bytes.length, () =>
    unzipSync(bytes, {
      filter: ({ name, originalSize }) => ((size += wanted(name) ? originalSize : 0), false),
    }),
  );
  requireWithin("bytes of text", size, file);
  return bounded(size, () => unzipSync(bytes, { filter: ({ name }) => wanted(name) }));
}

/** Refuses a sheet whose rectangle is too large to lay out, and keeps errors from being read as empty cells. */
function checkSheet(xml: string, file: string): string {
  let [rows, columns] = [0, 0];
  for (const [, letters, digits] of xml.matchAll(/\sr=["']([A-Z]*)(\d+)["']/g)) {
    rows = Math.max(rows, Number(digits));
    columns = Math.max(
      columns,
      [...letters].reduce((index, letter) => 26 * index + letter.charCodeAt(0) - 64, 0),
    );
  }
  requireWithin(
    "cells",
    rows * Math.max(columns, 3),
    file,
    "Delete stray cells far from the table, or save it as CSV.",
  );
  return xml
    .replace(/<(\w+:)?dimension\s[^>]{0,200}\/>/, "")
    .replace(/(<(?:\w+:)?c\s[^<>]{0,200}?)t="e"/g, '$1t="str"')
    .replace(
      /<c r="(\w+)"[^<>]{0,200}(?<!t="str")><f[^<>]{0,200}>[^<]*<\/f>(?:<v ?\/>|<v><\/v>)?<\/c>/g,
      '<c r="$1" t="str"><v>formula without a saved value</v></c>',
    );
}

function chooseSheet(sheets: Sheet[], file: string, reading: Reading): Sheet {
  const { sheet } = reading;
  const names = sheets.map((each) => each.sheet);
  if (sheet !== undefined) {
    const chosen =
      sheets.find((each) => each.sheet.trim().toLowerCase() === String(sheet).toLowerCase()) ??
      (typeof sheet === "number" ? sheets[sheet - 1] : undefined);
    if (chosen) return chosen;
    throw new InputError({
      file,
      cause: `There is no sheet "${sheet}".`,
      remedy: suggest(String(sheet), names),
    });
  }
  const filled = sheets.filter(({ data }) => !data.every(isBlankRow));
  const likely = filled.filter(({ data }) =>
    data.slice(0, 40).some((row) => knownNames(row, reading) > 1),
  );
  const candidates = likely.length > 0 ? likely : filled;
  if (candidates.length < 2) return candidates[0] ?? sheets[0];
  const cause = `The sheets ${listOf(candidates.map((each) => `"${each.sheet}"`))} could each hold the data.`;
  throw new InputError({ file, cause, remedy: "Choose one with `sheet`." });
}
