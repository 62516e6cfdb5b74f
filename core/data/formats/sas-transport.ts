// SAS transport files (XPORT), versions 5 and 8: SAS's technical paper TS-140, and its sequel for
// version 8. A file is records of 80 bytes. Each data set in it has headers, a description of each
// variable, and then rows of a fixed width.
import { pow } from "../../numeric/math.ts";
import { InputError, suggest } from "../../results/errors.ts";
import { listOf } from "../../text.ts";
import { DAY_MS } from "../durations.ts";
import type { Reading } from "../reading.ts";
import type { Cell, Table } from "../table.ts";
import { Fields, type Variable, dateSince1960, tableOfRecords } from "./fixed-records.ts";
import { Guard } from "./guard.ts";
import { bufferOf } from "./values.ts";

const RECORD = 80;
const HEADER = "HEADER RECORD*******";
const BLANK = 0x20;

// A variable is a date only by the name of its display format.
const DATE =
  /^(DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|([EB]|IS)8601DA|MONYY|YYMON|JULIAN|WEEKDAT[EX]|WORDDAT[EX]|NLDATE\w*|EURDF(DD|DE|MY|WDX|WKX))$/;
const DATETIME = /^(DATETIME|DATEAMPM|MDYAMPM|DTDATE|([EB]|IS)8601D[NTXZ]|NLDATM\w*|EURDFDT)$/;
const SECONDS = /^(TIME|HHMM|MMSS)$/;

export function readSasTransport(bytes: Uint8Array, file: string, reading: Reading): Table {
  const guard = new Guard(file, "SAS transport");
  if (bytes.length % RECORD !== 0) throw guard.damaged("its last record is not whole");
  const fields = new Fields(chooseMember(bufferOf(bytes), guard, reading), guard, reading.encoding);

  const header = (...kinds: string[]): string => {
    const text = fields.text(RECORD);
    if (kinds.some((kind) => text.startsWith(HEADER + kind))) return text;
    throw guard.damaged(`its ${kinds[0]} header is missing`);
  };
  const endRecord = (): void => fields.skip((RECORD - (fields.at % RECORD)) % RECORD);

  const member = header("MEMB");
  fields.skip(3 * RECORD);
  const count = Number(header("NAMESTR", "NAMSTV8").slice(48, 58));
  const described = [];
  while (described.length < count)
    described.push(describe(fields.part(Number(member.slice(74, 78))), member.includes("MEMBV8")));
  endRecord();

  let next = header("OBS", "LABELV");
  if (next.includes("LABELV")) {
    // Labels of over 40 characters, and in version 9 the long names of formats.
    for (let left = parseInt(next.slice(48)); left > 0; left--) {
      const variable = described[fields.unsigned(2) - 1];
      const lengths = Array.from({ length: next.includes("V9") ? 4 : 2 }, () => fields.unsigned(2));
      const [, label, format] = lengths.map((length) => fields.text(length));
      if (!variable) throw guard.damaged("a label belongs to no variable");
      Object.assign(variable, { label }, format && { format });
    }
    endRecord();
    next = header("OBS");
  }

  const variables = described.map((each) => variableOf(each, guard));
  const width = variables.reduce((sum, variable) => sum + variable.width, 0);
  const rows = fields.part(fields.bytes.length - fields.at);
  const stated = next.includes("OBSV8") ? parseInt(next.slice(48)) : NaN;
  return tableOfRecords(rows, variables, countRows(rows.bytes, width, stated, guard));
}

/** The bytes of the file's one data set, or of that which `sheet` names. */
function chooseMember(bytes: Buffer, { file }: Guard, { sheet }: Reading): Buffer {
  const starts: number[] = [];
  for (let at = 0; (at = bytes.indexOf(`${HEADER}MEMB`, at + 1, "latin1")) > 0;)
    if (at % RECORD === 0) starts.push(at);
  const members = starts.map((start, i) => bytes.subarray(start, starts[i + 1]));
  if (members.length < 2) return members[0] ?? bytes;

  const names = members.map((member) => {
    const length = member.includes("MEMBV8") ? 32 : 8;
    return member.toString("latin1", 2 * RECORD + 8, 2 * RECORD + 8 + length).trim();
  });
  const index =
    typeof sheet === "number"
      ? sheet - 1
      : names.findIndex((name) => name.toLowerCase() === sheet?.toLowerCase());
  if (members[index]) return members[index];
  throw new InputError({
    file,
    cause: `The file holds the data sets ${listOf(names)}.`,
    remedy: sheet === undefined ? "Choose one with `sheet`." : suggest(String(sheet), names),
  });
}

interface Description {
  isText: boolean;
  width: number;
  name: string;
  label: string;
  format: string;
}

function describe(fields: Fields, hasLongName: boolean): Description {
  const [type, , width] = Array.from({ length: 4 }, () => fields.unsigned(2));
  const [name, label, format] = [8, 40, 8].map((length) => fields.text(length));
  fields.skip(24);
  return {
    isText: type === 2,
    width,
    name: (hasLongName && fields.text(32)) || name,
    label,
    format,
  };
}

function variableOf({ isText, width, name, label, format }: Description, guard: Guard): Variable {
  if (width < 1 || (!isText && width > 8))
    throw guard.damaged(`"${name}" has a length of ${width}`);
  const common = { name, width, about: { label } };
  if (isText) return { ...common, kind: "text", read: (fields) => fields.text(width) };

  const shown = format.toUpperCase().replace(/[\d.]+$/, "");
  const number = (fields: Fields): number => ibmDouble(fields, width);
  const tick = DATE.test(shown) ? DAY_MS : DATETIME.test(shown) ? 1000 : undefined;
  if (tick)
    return {
      ...common,
      kind: "date",
      read: (fields): Cell => dateSince1960(tick * number(fields)),
    };
  if (!SECONDS.test(shown)) return { ...common, kind: "number", read: number };
  const about = { label, duration: true };
  return { ...common, about, kind: "number", read: (fields) => number(fields) / 86_400 };
}

/**
 * IBM's floating point: a sign, a power of 16 in excess of 64, and a fraction of up to seven bytes.
 * The missing values (. and .A to .Z and ._) are that character and a fraction of 0.
 */
function ibmDouble(fields: Fields, width: number): number {
  const first = fields.unsigned(1);
  let fraction = 0;
  for (let i = 1; i < 8; i++) fraction = 256 * fraction + (i < width ? fields.unsigned(1) : 0);
  if (fraction === 0) return first % 128 === 0 ? 0 : NaN;
  return (first < 128 ? fraction : -fraction) * pow(2, 4 * ((first % 128) - 64) - 56);
}

/** Version 5 states no count. Blanks fill the last record, and may look like short rows. */
function countRows(rows: Buffer, width: number, stated: number, guard: Guard): number {
  if (width === 0) return 0;
  const filled = rows.findLastIndex((byte) => byte !== BLANK) + 1;
  const count = stated > 0 ? stated : Math.ceil(Math.max(filled, rows.length - RECORD + 1) / width);
  if (count * width > rows.length || count * width < filled)
    throw guard.damaged("its rows do not fill it");
  return count;
}
