// What Lambda's runtime does for one bundle: loads it once, calls it for each event, and logs what it throws.
import { randomUUID } from "node:crypto";
import { pathToFileURL } from "node:url";

process.on("disconnect", () => process.exit());
const { handler } = await import(pathToFileURL(process.argv[2]).href);

process.on("message", async ({ event, seconds }) => {
  const deadline = Date.now() + 1000 * seconds;
  const context = {
    awsRequestId: randomUUID(),
    getRemainingTimeInMillis: () => deadline - Date.now(),
  };
  try {
    process.send({ result: (await handler(event, context)) ?? null });
  } catch (error) {
    console.error(error);
    process.send({
      error: { errorType: error.name, errorMessage: error.message, trace: error.stack.split("\n") },
    });
  }
});
