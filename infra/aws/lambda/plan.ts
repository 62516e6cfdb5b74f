import { plan } from "../../../functions/plan.ts";
import { step } from "../step.ts";

export const handler = step("plan", plan);
