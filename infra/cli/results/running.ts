// What `status` adds of a run in progress.
import { gridOf } from "../../../core/report/grid.ts";
import type { Status } from "../../../events/records.ts";
import type { Progress } from "../../../functions/shared/progress.ts";
import type { Store } from "../../../functions/shared/store.ts";
import { printGrid } from "../print.ts";
import { formatDuration } from "../progress.ts";
import { withoutDeadProcess } from "../runs/interruption.ts";

const SHOWN = ["rejection", "coverage", "bias", "failure"];
const MOST_ROWS = 24;

export async function observe(
  store: Store,
  found: Status,
): Promise<Status & { progress?: Progress }> {
  const status = await withoutDeadProcess(store, found);
  if (status.state !== "running") return status;
  const { progressOf } = await import("../../../functions/shared/progress.ts");
  return { ...status, progress: await progressOf(store, status) };
}

export function printProgress({ percent, secondsLeft, provisional }: Progress): void {
  const left = secondsLeft === null ? "" : `, about ${formatDuration(secondsLeft)} left`;
  console.log(`${"".padEnd(9)} ${Math.floor(percent)}% of the round done${left}`);
  // Single figures say more than the points of a curve.
  const rows = provisional
    .filter(({ measure }) => SHOWN.includes(measure))
    .sort((a, b) => Number(a.at !== null) - Number(b.at !== null));
  if (rows.length === 0) return;
  console.log(`\nProvisional figures${rows.length > MOST_ROWS ? " (--json has more)" : ""}:`);
  printGrid(gridOf(rows.slice(0, MOST_ROWS), []));
  console.log();
}
