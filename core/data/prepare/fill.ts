// Gaps in a visit log, filled with each subject's last known value.
import { isMissing } from "../cells.ts";
import { columnReader } from "../columns.ts";
import type { Input } from "../input.ts";
import { ID, TIME } from "../roles.ts";
import type { Cell } from "../table.ts";
import type { Scope } from "./expression.ts";

export function carryForward(
  input: Input,
  scope: Scope,
  column: string,
): { cells: Cell[]; filled: number } {
  if (!input.has(ID) || !input.has(TIME))
    input.refuse("`fill` needs a visit log.", "Map the roles id and time with `columns`.");
  const { numbers: time, example } = scope.column(input.columnOf(TIME))!;
  if (!time)
    input.fail(`\`fill\` cannot order the visits by ${example}.`, "Give a number or a whole date.");
  const ids = input.labels(ID);
  const cells = Array.from(columnReader(input.table, input.reading).codes(column));
  const visits = [...time.keys()]
    .filter((row) => ids[row] !== null && !Number.isNaN(time[row]))
    .sort((a, b) => time[a] - time[b]);
  const known = new Map<string | null, Cell>();
  let filled = 0;
  for (const row of visits) {
    if (!isMissing(cells[row])) known.set(ids[row], cells[row]);
    else if (known.has(ids[row])) {
      cells[row] = known.get(ids[row])!;
      filled++;
    }
  }
  return { cells, filled };
}
