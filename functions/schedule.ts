import { tick } from "../events/messages.ts";
import type { Status } from "../events/records.ts";
import type { Context } from "./shared/context.ts";
import { awaitEnd, eachApart } from "./shared/operator.ts";
import { reanalyse } from "./shared/schedules/reanalyse.ts";
import { scheduledJobs } from "./shared/schedules/scheduled.ts";

/**
 * The timer has fired: looks at each job under `scheduled/`. The engine starts the runs that are
 * `running`. If this throws, `oversee` still finds those of the jobs that were not at fault.
 */
export async function schedule(event: unknown, { store }: Context): Promise<Status[]> {
  const { time } = tick.parse(event);
  const onOpened = (status: Status): Promise<void> => awaitEnd(store, status);
  const statuses = await eachApart(await scheduledJobs(store), (name) =>
    reanalyse({ store, name, time, onOpened }),
  );
  return statuses.filter((status) => status !== undefined);
}
