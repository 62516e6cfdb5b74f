import { caughtMessage } from "../../../events/aws.ts";
import { fail } from "../../../functions/fail.ts";
import { lambda } from "../runtime.ts";
import { failureOf } from "../step.ts";

/** Called by the state machine's `Catch`. */
export const handler = lambda(async (event, context) => {
  const { caught, ...message } = caughtMessage.parse(event);
  const error = await failureOf(context.store, message, caught.Error ?? "an error", caught.Cause);
  await fail({ ...message, error }, context);
});
