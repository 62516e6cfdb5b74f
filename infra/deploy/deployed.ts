import { CloudFormationClient, DescribeStacksCommand } from "@aws-sdk/client-cloudformation";
import { clientSettings } from "../aws/clients.ts";
import { type Stack, regionOf } from "./settings-file.ts";

/** What CloudFormation knows of a stack. One whose creation failed has no bucket. */
export async function findDeployed(
  stack: Stack,
): Promise<{ state: string; bucket?: string } | undefined> {
  const client = new CloudFormationClient(clientSettings(regionOf(stack)));
  try {
    const { Stacks } = await client.send(new DescribeStacksCommand({ StackName: stack.name }));
    const [{ StackStatus, Outputs }] = Stacks!;
    const bucket = Outputs?.find(({ OutputKey }) => OutputKey === "Bucket")?.OutputValue;
    return { state: StackStatus!, bucket };
  } catch (error) {
    if (/does not exist/.test((error as Error).message)) return undefined;
    throw error;
  }
}
