// What the files of SAS and Stata share: fields of known lengths, and rows of a fixed width.
import { requireWithin } from "../limits.ts";
import { type About, type Cell, type Table } from "../table.ts";
import { decodeNarrow } from "./decode.ts";
import { CELL_BYTES, type Guard } from "./guard.ts";

/** Reads fields one after another. To read past the end is to find the file damaged. */
export class Fields {
  at = 0;

  constructor(
    readonly bytes: Buffer,
    readonly guard: Guard,
    private readonly codePage?: string,
    public littleEndian = false,
  ) {}

  skip(length: number): void {
    this.take(length);
  }

  /** The next bytes, to be read on their own. */
  part(length: number): Fields {
    const bytes = this.bytes.subarray(this.take(length), this.at);
    return new Fields(bytes, this.guard, this.codePage, this.littleEndian);
  }

  /** Without the blanks that pad it, or whatever follows a NUL. */
  text(length: number): string {
    const bytes = this.bytes.subarray(this.take(length), this.at);
    const end = bytes.indexOf(0);
    return decodeNarrow(end < 0 ? bytes : bytes.subarray(0, end), this.codePage).trimEnd();
  }

  unsigned(length: number): number {
    const start = this.take(length);
    let value = 0;
    for (let i = 0; i < length; i++)
      value = 256 * value + this.bytes[start + (this.littleEndian ? length - 1 - i : i)];
    return value;
  }

  signed(length: number): number {
    return this.bytes[this.littleEndian ? "readIntLE" : "readIntBE"](this.take(length), length);
  }

  float(): number {
    return this.bytes[this.littleEndian ? "readFloatLE" : "readFloatBE"](this.take(4));
  }

  double(): number {
    return this.bytes[this.littleEndian ? "readDoubleLE" : "readDoubleBE"](this.take(8));
  }

  private take(length: number): number {
    if (!(length >= 0 && this.at + length <= this.bytes.length))
      throw this.guard.damaged("a part of it ends too soon");
    return (this.at += length) - length;
  }
}

export interface Variable {
  name: string;
  /** Its bytes in a row. */
  width: number;
  kind: keyof typeof CELL_BYTES;
  about: About;
  /** Reads one value. A missing number is NaN. */
  read(fields: Fields): Cell;
}

export function tableOfRecords(rows: Fields, variables: Variable[], rowCount: number): Table {
  const { guard } = rows;
  requireWithin("rows", rowCount, guard.file);
  requireWithin("columns", variables.length, guard.file);
  let rowWidth = 0;
  const placed = new Map(
    variables.map((each) => [each.name, { ...each, start: (rowWidth += each.width) - each.width }]),
  );
  const table: Table = {
    names: variables.map(({ name }) => name),
    rowCount,
    about: (name) => placed.get(name)?.about,
    column(name) {
      const variable = placed.get(name)!;
      const cells =
        variable.kind === "number" ? new Float64Array(rowCount) : new Array<Cell>(rowCount);
      for (let row = 0; row < rowCount; row++) {
        rows.at = row * rowWidth + variable.start;
        cells[row] = variable.read(rows);
      }
      return cells;
    },
  };
  return guard.table(table, (name) => {
    const { kind, width } = placed.get(name)!;
    return { kept: rowCount * (CELL_BYTES[kind] + (kind === "text" ? width : 0)) };
  });
}

/** Both packages count time from 1 January 1960. */
export function dateSince1960(milliseconds: number): Date | null {
  return Number.isNaN(milliseconds) ? null : new Date(Date.UTC(1960, 0) + Math.round(milliseconds));
}
