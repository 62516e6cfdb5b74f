// Which rows of a table a method is reading, and how to point at them in an error.
import { pick } from "../../numeric/vectors.ts";
import { InputError, type Problem, describePlace } from "../../results/errors.ts";
import { listOf, plural } from "../../text.ts";
import { isMissing, toLabel } from "../cells.ts";
import { type Cell, type Table, placeOf } from "../table.ts";

/** Rows of the table that lack a value, which `missing: drop` leaves out. */
export class MissingValues extends InputError {
  constructor(
    problem: Problem,
    /** As the prepared table calls it. */
    readonly column: string,
    readonly rows: number[],
    /** Why leaving them out may bias the answer. */
    readonly caution?: string,
  ) {
    super(problem);
  }
}

/** A column that may change between a subject's rows, and the row of each subject that counts. */
export interface Pinned {
  column: string;
  rows: number[];
}

const SHOWN_ROWS = 4;

export class Selection {
  /** After `merge`: all the table's rows of a subject, by the first of them. */
  private members?: Map<number, number[]>;

  /** A column that is read from one chosen row of each merged subject. */
  private pinned?: { column: string; rowOf: Map<number, number> };

  /** After `byVisit`: the columns that are read from each visit's own row, and those rows. */
  private visits?: { columns: string[]; rows: Int32Array };

  /** `rows` are indices into the table; all of them if it is left out. */
  constructor(
    private readonly table: Table,
    private rows?: Int32Array,
  ) {}

  get length(): number {
    return this.rows?.length ?? this.table.rowCount;
  }

  select(indices: ArrayLike<number>): void {
    const rows = new Int32Array(indices.length);
    for (let i = 0; i < rows.length; i++) rows[i] = this.tableRow(indices[i]);
    this.rows = rows;
    if (this.visits) this.visits.rows = Int32Array.from(pick(this.visits.rows, indices));
  }

  /** The merged subjects again, each once for each of its rows. Only `columns` may differ between those. */
  byVisit(columns: string[]): { selection: Selection; subjects: number[][] } {
    const own = Array.from(this.rows!, (first) => this.members!.get(first)!);
    const count = own.reduce((total, { length }) => total + length, 0);
    const [firsts, rows] = [new Int32Array(count), new Int32Array(count)];
    let next = 0;
    const subjects = own.map((members) =>
      members.map((row) => {
        firsts[next] = members[0];
        rows[next] = row;
        return next++;
      }),
    );
    const selection = new Selection(this.table, firsts);
    selection.members = this.members;
    selection.visits = { columns, rows };
    return { selection, subjects };
  }

  merge(subjects: number[][], pinned?: Pinned): void {
    this.pinned = pinned && {
      column: pinned.column,
      rowOf: new Map(
        subjects.map((own, i) => [this.tableRow(own[0]), this.tableRow(pinned.rows[i])]),
      ),
    };
    this.members = new Map(
      subjects.map((own) => [this.tableRow(own[0]), own.map((i) => this.tableRow(i))]),
    );
    this.select(subjects.map((own) => own[0]));
  }

  failing(fine: (index: number) => boolean): number[] {
    const bad: number[] = [];
    for (let i = 0, n = this.length; i < n; i++) if (!fine(i)) bad.push(i);
    return bad;
  }

  /**
   * The table's row that has each selected row's value: for a merged subject, the first that is
   * filled in.
   */
  rowsOf(column: string, cellsOf: (column: string) => ArrayLike<Cell>): Int32Array | undefined {
    const { members, rows, pinned } = this;
    if (!members) return rows;
    if (this.visits?.columns.includes(column)) return this.visits.rows;
    if (pinned?.column === column) return rows!.map((first) => pinned.rowOf.get(first)!);
    const cells = cellsOf(column);
    const differing: { row: number; filled: number }[] = [];
    const found = rows!.map((first) => {
      const own = members.get(first)!;
      const filled = own.find((row) => !isMissing(cells[row])) ?? first;
      const cell = cells[filled];
      for (const row of own)
        if (cells[row] !== cell && !isMissing(cells[row]) && toLabel(cells[row]) !== toLabel(cell))
          differing.push({ row, filled });
      return filled;
    });
    if (differing.length === 0) return found;
    const subjects = plural(new Set(differing.map(({ filled }) => filled)).size, "subject");
    const cause = `The value differs from that in row ${placeOf(this.table, differing[0].filled, column).row}, of the same subject. The column changes within ${subjects}.`;
    const remedy =
      "It must be the same at every visit, and each subject needs an id of its own. A covariate that does change belongs in `varying`, in a method that takes that.";
    throw new InputError(
      this.problem(
        column,
        differing.map(({ row }) => row),
        cause,
        remedy,
        "rows",
      ),
    );
  }

  /** A merged subject goes with all its rows. */
  missingValues(column: string, indices: number[], caution?: string): MissingValues {
    const rows = indices.map((i) => this.tableRow(i));
    if (rows.some((row) => placeOf(this.table, row).file !== this.table.file))
      caution ??= `Subjects with no visit are often early deaths, and leaving them out understates the risk: give their ${column} in the joined table.`;
    if (this.visits?.columns.includes(column))
      caution ??=
        "To carry a subject's last known value forward, list the column in `fill`; missing: drop leaves the whole subject out.";
    const remedy = caution ?? "Fill it in, or set missing: drop to leave such rows out.";
    return new MissingValues(
      this.problem(
        column,
        this.visits?.columns.includes(column) ? indices.map((i) => this.visits!.rows[i]) : rows,
        "The value is missing.",
        remedy,
      ),
      column,
      rows.flatMap((row) => this.members?.get(row) ?? row),
      caution,
    );
  }

  /** After `merge`, each of `tableRows` stands for a subject, unless `unit` says otherwise. */
  problem(
    column: string,
    tableRows: number[],
    cause: string,
    remedy: string,
    unit = this.members ? "subjects" : "rows",
  ): Problem {
    const rows = [...new Set(tableRows)];
    const [first, ...next] = rows
      .slice(0, 1 + SHOWN_ROWS)
      .map((row) => placeOf(this.table, row, column));
    const others = next.map(({ file, row, line }) =>
      describePlace({ file: file === first.file ? undefined : file, row, line }),
    );
    if (rows.length > 1 + SHOWN_ROWS) others.push("others");
    const more =
      rows.length > 1 ? ` Likewise ${listOf(others)}: ${rows.length} ${unit} in all.` : "";
    return { ...first, cause: cause + more, remedy };
  }

  private tableRow(index: number): number {
    return this.rows ? this.rows[index] : index;
  }
}
