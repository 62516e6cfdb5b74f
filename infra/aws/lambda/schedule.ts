import { schedule } from "../../../functions/schedule.ts";
import { launcher } from "../launcher.ts";

export const handler = launcher(schedule);
