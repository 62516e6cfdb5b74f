import { arrivalsOf } from "../../../events/aws.ts";
import { ingest } from "../../../functions/ingest.ts";
import { attend, awaitEnd, eachApart } from "../../../functions/shared/operator.ts";
import { launcher } from "../launcher.ts";
import { PREFIX } from "../runtime.ts";

export const handler = launcher((event, context, operator) =>
  eachApart(arrivalsOf(event, PREFIX), async (arrival) => {
    for (const status of await ingest(arrival, context)) {
      // The end of an execution is told by its own event.
      if (status.execution !== undefined) continue;
      await awaitEnd(context.store, status);
      await attend(context.store, status, operator);
    }
  }),
);
