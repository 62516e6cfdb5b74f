import { arrivalsOf } from "../../../events/aws.ts";
import { ingest } from "../../../functions/ingest.ts";
import { mapAll } from "../../../functions/shared/store.ts";
import { launcher } from "../launcher.ts";
import { PREFIX } from "../runtime.ts";

export const handler = launcher(async (event, context) =>
  (await mapAll(arrivalsOf(event, PREFIX), (arrival) => ingest(arrival, context), 1)).flat(),
);
