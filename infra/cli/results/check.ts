// `status --check`: what needs someone's attention.
import { groupBy } from "../../../core/collections.ts";
import { toJson } from "../../../core/report/summary.ts";
import { type Notice, type Overdue, noticeOf } from "../../../events/notices.ts";
import type { Status } from "../../../events/records.ts";
import { overdueJobs } from "../../../functions/shared/schedules/scheduled.ts";
import { newestOf } from "../../../functions/shared/status.ts";
import type { Store } from "../../../functions/shared/store.ts";
import { printable } from "../print.ts";

export function overdueText({ name, since, within }: Overdue): string {
  return `${name} is overdue: no extract has come since ${since.slice(0, 19)}Z, and one is expected within ${within}.`;
}

/** What it prints may be mailed by cron, so like any notice it quotes no cell. */
export async function check(
  store: Store,
  statuses: Status[],
  name: string | undefined,
  json = false,
): Promise<void> {
  // A late extract that is good does not hide that the newest one failed, nor the other way round.
  const failed = groupBy(statuses, (status) => status.name)
    .flatMap(([, own]) => [...new Set([newestOf(own)!, own.at(-1)!])])
    .filter(({ state }) => state === "failed");
  const overdue = (await overdueJobs(store, new Date().toISOString())).filter(
    (each) => name === undefined || `${each.name}/`.startsWith(`${name}/`),
  );
  const problems: Notice[] = [...failed.map(noticeOf), ...overdue];
  const lines = problems.map((problem) =>
    problem.state === "overdue"
      ? overdueText(problem)
      : `${problem.name} has failed${problem.extract ? ` on ${problem.extract}` : ""}: see ${problem.see}.`,
  );
  if (json) process.stdout.write(toJson({ problems }));
  else
    console.log(lines.map(printable).join("\n") || "Nothing has failed, and nothing is overdue.");
  if (problems.length > 0) process.exitCode = 1;
}
