import { oversee } from "../../../functions/oversee.ts";
import { schedule } from "../../../functions/schedule.ts";
import { launcher } from "../launcher.ts";

export const handler = launcher((event, context, operator) =>
  schedule(event, context).finally(() => oversee(event, context, operator)),
);
