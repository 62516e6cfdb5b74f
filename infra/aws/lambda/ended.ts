import { executionEnded } from "../../../events/aws.ts";
import { fail } from "../../../functions/fail.ts";
import { attend } from "../../../functions/shared/operator.ts";
import { cloudOperator } from "../operator.ts";
import { lambda } from "../runtime.ts";
import { failureOfEnding } from "../step.ts";

/** An execution has ended. A run that is still `running` then has failed in a way that `Catch` cannot see. */
export const handler = lambda(async (event, context) => {
  const { store } = context;
  const { input, ...ending } = executionEnded.parse(event).detail;
  const error = await failureOfEnding(store, input, ending);
  const status = await fail({ ...input, error }, context);
  if (status?.attempt === input.attempt) await attend(store, status, cloudOperator(store));
});
