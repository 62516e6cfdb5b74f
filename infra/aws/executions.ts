import {
  DescribeExecutionCommand,
  SFNClient,
  StartExecutionCommand,
  StopExecutionCommand,
} from "@aws-sdk/client-sfn";
import { cached } from "../../core/collections.ts";
import type { Ending } from "../../events/aws.ts";
import type { RunMessage } from "../../events/messages.ts";
import type { Status } from "../../events/records.ts";
import { clientSettings } from "./clients.ts";

const clients = new Map<string, SFNClient>();

function clientFor(arn: string): SFNClient {
  const region = arn.split(":")[3];
  return cached(clients, region, () => new SFNClient(clientSettings(region)));
}

/**
 * Starts the attempt's one execution, if nobody has, and returns its ARN. AWS keeps names for 90 days, so the name
 * also holds the attempt's time: a run whose results were deleted counts its attempts from 1 again.
 */
export async function startExecution(stateMachineArn: string, status: Status): Promise<string> {
  const { run, attempt, startedAt = status.requestedAt } = status;
  const name = `run-${run}-${attempt}-${Date.parse(startedAt).toString(36)}`;
  const input = JSON.stringify({ name: status.name, run, attempt } satisfies RunMessage);
  try {
    await clientFor(stateMachineArn).send(
      new StartExecutionCommand({ stateMachineArn, name, input }),
    );
  } catch (error) {
    if ((error as Error).name !== "ExecutionAlreadyExists") throw error;
  }
  return `${stateMachineArn.replace(":stateMachine:", ":execution:")}:${name}`;
}

/** How long after its start an execution may still be unknown to `DescribeExecution`. */
const SETTLING_MS = 600_000;

/** Undefined while it runs. AWS forgets an execution 90 days after its end, or with its machine. */
export async function describeExecution({
  execution: executionArn,
  updatedAt,
}: Status): Promise<Ending | undefined> {
  if (executionArn === undefined) return undefined;
  try {
    const {
      status = "RUNNING",
      error,
      cause,
    } = await clientFor(executionArn).send(new DescribeExecutionCommand({ executionArn }));
    return status === "RUNNING" ? undefined : { status, error, cause };
  } catch (error) {
    const { name } = error as Error;
    if (name !== "ExecutionDoesNotExist") throw error;
    return Date.now() - Date.parse(updatedAt) > SETTLING_MS ? { status: name } : undefined;
  }
}

export async function stopExecution(executionArn: string): Promise<void> {
  await clientFor(executionArn).send(
    new StopExecutionCommand({ executionArn, cause: "betwixt cancel" }),
  );
}
