import { reduce } from "../../../functions/reduce.ts";
import { step } from "../step.ts";

export const handler = step("reduce", reduce);
