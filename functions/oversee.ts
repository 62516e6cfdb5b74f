import * as z from "zod";
import { periodSeconds } from "../core/jobs/period.ts";
import { keys } from "../events/keys.ts";
import { runMessage, tick } from "../events/messages.ts";
import { fail } from "./fail.ts";
import type { Context } from "./shared/context.ts";
import { type Operator, attend, eachApart } from "./shared/operator.ts";
import { overdueJobs } from "./shared/schedules/scheduled.ts";
import { getStatus } from "./shared/status.ts";
import { getJson, putJson } from "./shared/store.ts";

const lapse = z.object({ since: z.string(), periods: z.int() });

/**
 * The timer has fired: makes up for lost events and killed functions, and tells of extracts that
 * have not come. With it no run stays `running` for ever, and none ends untold.
 */
export async function oversee(event: unknown, context: Context, operator: Operator): Promise<void> {
  const { time } = tick.parse(event);
  const { store } = context;

  const reconcile = async (key: string): Promise<void> => {
    const ref = await getJson(store, key, runMessage);
    let status = ref && (await getStatus(store, ref));
    if (!status) return store.delete(key);
    const error = status.state === "running" && (await operator.endOf?.(status));
    if (error) status = await fail({ ...runMessage.parse(status), error }, context);
    if (status) await attend(store, status, operator);
  };

  // The message is repeated each time that `within` passes again.
  const tellOverdue = async (): Promise<unknown> =>
    eachApart(await overdueJobs(store, time), async (overdue) => {
      const { name, since, within } = overdue;
      const periods = Math.floor(
        (Date.parse(time) - Date.parse(since)) / 1000 / periodSeconds(within),
      );
      const told = await getJson(store, keys.overdue(name), lapse);
      if (told?.since === since && told.periods >= periods) return;
      await operator.tell(overdue);
      await putJson(store, keys.overdue(name), { since, periods });
    });

  const untold = (await store.list(keys.untold())).map(
    ({ key }) =>
      () =>
        reconcile(key),
  );
  await eachApart([...untold, tellOverdue], (chore) => chore());
}
