import { executionEnded } from "../../../events/aws.ts";
import { fail } from "../../../functions/fail.ts";
import { announce } from "../announce.ts";
import { lambda } from "../runtime.ts";
import { failureOf } from "../step.ts";

/** An execution has ended. A run that is still `running` then has failed in a way that `Catch` cannot see. */
export const handler = lambda(async (event, context) => {
  const { input, status: ending, error: name, cause } = executionEnded.parse(event).detail;
  const error = await failureOf(
    context.store,
    input,
    (ending === "FAILED" && name) || ending,
    cause,
  );
  const status = await fail({ ...input, error }, context);
  if (status?.attempt === input.attempt) await announce(context.store, status);
});
