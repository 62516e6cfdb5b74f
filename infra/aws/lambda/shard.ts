import { shard } from "../../../functions/shard.ts";
import { step } from "../step.ts";

export const handler = step("shard", shard);
