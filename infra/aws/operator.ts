// The stack as an operator: executions of the state machine, and messages to the topic.
import type { Notice } from "../../events/notices.ts";
import type { Operator } from "../../functions/shared/operator.ts";
import { changeRunning } from "../../functions/shared/status.ts";
import type { Store } from "../../functions/shared/store.ts";
import { clientSettings } from "./clients.ts";
import { describeExecution, startExecution } from "./executions.ts";
import { PREFIX, log, setting } from "./runtime.ts";
import { failureOfEnding } from "./step.ts";

export function cloudOperator(store: Store): Operator {
  return {
    async start(status) {
      if (status.execution !== undefined) return status;
      const execution = await startExecution(setting("BETWIXT_STATE_MACHINE"), status);
      log("INFO", "running", { name: status.name, run: status.run, attempt: status.attempt });
      return (await changeRunning(store, status, { execution })) ?? status;
    },
    async endOf(status) {
      const ending = await describeExecution(status);
      return ending && failureOfEnding(store, status, ending);
    },
    tell,
  };
}

/** Logs it, and tells the stack's topic if it has one. */
async function tell(notice: Notice): Promise<void> {
  const { state } = notice;
  log("INFO", state, notice);
  const TopicArn = process.env.BETWIXT_TOPIC;
  if (!TopicArn) return;

  const { SNSClient, PublishCommand } = await import("@aws-sdk/client-sns");
  const isRun = notice.state !== "overdue";
  const see = isRun ? `s3://${setting("BETWIXT_BUCKET")}/${PREFIX}${notice.see}` : undefined;
  const drifts = isRun ? (notice.drifts ?? 0) : 0;
  await new SNSClient(clientSettings()).send(
    new PublishCommand({
      TopicArn,
      Subject: isRun
        ? `betwixt run ${notice.run}: ${state}${drifts > 0 ? ", but the data have changed sharply" : ""}`
        : "betwixt: an extract is overdue",
      Message: JSON.stringify({ ...notice, see }, null, 2),
      MessageAttributes: {
        state: { DataType: "String", StringValue: state },
        drifts: { DataType: "Number", StringValue: String(drifts) },
      },
    }),
  );
}
