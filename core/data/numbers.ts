// Numbers as people write them: with a decimal point or comma, and with or without groups of thousands.
import { toNumber } from "./cells.ts";
import { type Cell, type Table, cellError } from "./table.ts";

type Mark = "." | ",";

export interface NumberColumn {
  /** NaN where missing or unreadable. */
  values: Float64Array;
  unreadable: Set<number>;
  warnings: string[];
}

const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}(([, '’]\d{3})+|(,\d\d)+,\d{3})(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?$/,
};
/** 1,234 and 1.234 can be read either way. */
const EITHER = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;
const SAMPLED_ROWS = 2000;
const MOST_WORDS = 1000;

function tidy(cell: string): string {
  return cell
    .trim()
    .replace(/[０-９．]/g, (wide) => wide.normalize("NFKC"))
    .replace(/^[−–]/, "-")
    .replace(/[\u00a0\u2009\u202f]/g, " ");
}

function readWith(mark: Mark, cell: Cell): number | undefined {
  if (typeof cell !== "string") return toNumber(cell);
  const plain = mark === "." ? toNumber(cell) : undefined;
  if (plain !== undefined) return plain;
  const text = tidy(cell);
  if (GROUPED[mark].test(text))
    return Number(text.replace(mark === "." ? /[, '’]/g : /[. '’]/g, "").replace(",", "."));
  return mark === "." || text === "."
    ? toNumber(text)
    : text.includes(".")
      ? undefined
      : toNumber(text.replace(",", "."));
}

const hasMark = (cell: Cell): boolean => typeof cell === "string" && /[.,．]/.test(cell);

/** The mark that most cells demand, of those that only one mark can read. */
function evidentMark(cells: ArrayLike<Cell>, rows: number): Mark | undefined {
  let [balance, votes] = [0, 0];
  for (let row = 0; row < Math.min(rows, cells.length) && votes < 200; row++) {
    const cell = cells[row];
    if (typeof cell !== "string" || !/[.,]/.test(cell)) continue;
    const vote =
      Number(readWith(".", cell) !== undefined) - Number(readWith(",", cell) !== undefined);
    balance += vote;
    votes += Math.abs(vote);
  }
  return votes === 0 ? undefined : balance >= 0 ? "." : ",";
}

/** The column decides; failing that the rest of the file; failing that custom, where there is one. */
function chooseMark(table: Table, name: string, cells: ArrayLike<Cell>, warnings: string[]): Mark {
  if (!Array.prototype.some.call(cells, hasMark)) return ".";
  const evident = evidentMark(cells, Infinity);
  if (evident) return evident;
  const texts = Array.from(cells, (cell) => (typeof cell === "string" ? tidy(cell) : ""));
  const row = texts.findIndex((text) => EITHER.test(text));
  if (row < 0) return ".";

  const { delimiter } = table;
  const others = new Set(
    delimiter === undefined
      ? []
      : table.names
          .slice(0, 200)
          .flatMap((other) => evidentMark(table.column(other), SAMPLED_ROWS) ?? []),
  );
  const point = !texts.some((text) => EITHER.test(text) && text.includes(","));
  // Beside 381, a cell such as 1.008 may well be a thousand and eight.
  const hundreds = texts.some((text) => /^[+-]?[1-9]\d\d$/.test(text));
  if (point && (delimiter === "," || delimiter === undefined) && !others.has(",")) return ".";
  if (others.size === 1) return [...others][0];
  if (point && others.size === 0 && delimiter !== ";" && !hundreds) return ".";
  if (!point && hundreds && delimiter === ",") {
    warnings.push(
      `In the column "${name}", ${texts[row]} is read as ${readWith(".", texts[row])}. If the comma is a decimal mark, set decimal: ",".`,
    );
    return ".";
  }
  throw cellError(
    table,
    row,
    name,
    `${texts[row]} can be ${readWith(".", texts[row])} or ${readWith(",", texts[row])}, and nothing in the file settles which.`,
    'Set decimal: "." or decimal: ",".',
  );
}

export function parseNumbers(
  table: Table,
  name: string,
  cells: ArrayLike<Cell>,
  given?: Mark,
): NumberColumn {
  // Nothing writes to the values, so a column that is numbers already needs no copy.
  if (cells instanceof Float64Array) return { values: cells, unreadable: new Set(), warnings: [] };
  const column: NumberColumn = {
    values: new Float64Array(cells.length),
    unreadable: new Set(),
    warnings: [],
  };
  let mark = given;
  // A column of labels has a few words many times over, and each is tried once.
  const words = new Set<Cell>();
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    let value: number | undefined;
    if (typeof cell !== "string") value = toNumber(cell);
    else if (!words.has(cell)) {
      value = readWith((mark ??= chooseMark(table, name, cells, column.warnings)), cell);
      if (value === undefined && words.size < MOST_WORDS) words.add(cell);
    }
    if (value === undefined) column.unreadable.add(row);
    column.values[row] = value ?? NaN;
  }
  return column;
}

const SENTINELS = [99, 999, 9999, 99999, 999999, 888, 8888, 999.9, 99.9, -1, -9, -99, -999, -9999];

/** A customary code for "missing" that lies far above every other value, or is the only negative one. */
export function likelySentinel(values: Float64Array): number | undefined {
  let [least, secondLeast, largest, secondLargest] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    // An infinity becomes NaN, and nearly every value is passed over at once.
    const value = values[i] + (values[i] - values[i]);
    if (!(value < secondLeast || value > secondLargest)) continue;
    if (value < least) [least, secondLeast] = [value, least];
    else if (value > least && value < secondLeast) secondLeast = value;
    if (value > largest) [largest, secondLargest] = [value, largest];
    else if (value < largest && value > secondLargest) secondLargest = value;
  }
  if (
    largest > 0 &&
    SENTINELS.includes(largest) &&
    secondLargest > 0 &&
    largest > 1.5 * secondLargest
  )
    return largest;
  // -1 and 1 are also a way to code two groups.
  return least < 0 && SENTINELS.includes(least) && secondLeast >= 0 && largest > 1
    ? least
    : undefined;
}
