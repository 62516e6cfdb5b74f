import { keys } from "../../events/keys.ts";
import type { Status } from "../../events/records.ts";
import type { Store } from "../../functions/shared/store.ts";
import { clientSettings } from "./clients.ts";
import { PREFIX, log, setting } from "./runtime.ts";

/**
 * Logs a run's state, and tells the stack's topic, if it has one, that an attempt has ended.
 * Errors and headlines may quote the data, so the message only says where they are.
 */
export async function announce(store: Store, status: Status): Promise<void> {
  const { name, run, attempt, state } = status;
  log("INFO", state, { name, run, attempt });
  const TopicArn = process.env.BETWIXT_TOPIC;
  const told = keys.note(status, `told-${state}`);
  if (!TopicArn || state === "running" || state === "waiting" || (await store.get(told))) return;

  const { SNSClient, PublishCommand } = await import("@aws-sdk/client-sns");
  const file = keys.result(status, state === "done" ? "report.html" : "status.json");
  await new SNSClient(clientSettings()).send(
    new PublishCommand({
      TopicArn,
      Subject: `betwixt run ${run}: ${state}`,
      Message: JSON.stringify(
        { name, run, attempt, state, see: `s3://${setting("BETWIXT_BUCKET")}/${PREFIX}${file}` },
        null,
        2,
      ),
      MessageAttributes: { state: { DataType: "String", StringValue: state } },
    }),
  );
  await store.put(told, "");
}
