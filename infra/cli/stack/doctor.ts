// Checks what a stack depends on, and says how to mend each fault.
import { existsSync } from "node:fs";
import { GetAccountSettingsCommand, LambdaClient } from "@aws-sdk/client-lambda";
import { GetCallerIdentityCommand, STSClient } from "@aws-sdk/client-sts";
import { toJson } from "../../../core/report/summary.ts";
import { InputError, messageOf, refuse } from "../../../core/results/errors.ts";
import { requireConditionalPuts } from "../../../functions/shared/conditional-puts.ts";
import { clientSettings } from "../../aws/clients.ts";
import { findDeployed } from "../../deploy/deployed.ts";
import { unmetNeeds } from "../../deploy/existing-bucket.ts";
import { type Stack, type StackFlags, openStack, regionOf } from "../../deploy/settings-file.ts";
import { isRemote, openStore } from "../../stores/open.ts";
import { printable } from "../print.ts";

export interface DoctorFlags extends StackFlags {
  bucket?: string;
  json?: boolean;
}

interface Finding {
  check: string;
  ok: boolean;
  found: string;
  remedy?: string;
}

/** Ingest, plan and reduce run beside the shards. */
const SPARE_CALLS = 2;
/** The most MB that a new account's functions may have. No call tells an account's limit. */
const NEW_ACCOUNT_MEMORY = 3008;

export async function doctor(flags: DoctorFlags): Promise<void> {
  const stack = await openStack(flags);
  const { settings } = stack;
  const findings: Finding[] = [];
  /** `remedy` is for an error that brings none of its own. */
  const passes = async (
    check: string,
    remedy: string,
    look: () => Promise<string> | string,
  ): Promise<boolean> => {
    try {
      findings.push({ check, ok: true, found: await look() });
    } catch (error) {
      const problem = error instanceof InputError ? error.problem : undefined;
      const found = problem?.cause ?? (messageOf(error) || String((error as Error).name));
      findings.push({ check, ok: false, found, remedy: problem?.remedy ?? remedy });
    }
    return findings.at(-1)!.ok;
  };

  let bucket = flags.bucket;
  // A folder needs no account.
  if (
    (bucket === undefined || isRemote(bucket)) &&
    (await passes("region", "", () => regionOf(stack))) &&
    (await passes(
      "credentials",
      "Run `aws configure` or `aws sso login`, or set AWS_PROFILE; and check the network.",
      () => identityOf(stack),
    ))
  ) {
    await passes("Lambda quota", "Ask for lambda:GetAccountSettings.", () => quotaOf(stack));
    await passes("stack", "Ask for cloudformation:DescribeStacks.", async () => {
      const deployed = await findDeployed(stack);
      if (!deployed) return `${stack.name} is not deployed yet.`;
      bucket ??= deployed.bucket;
      if (/FAILED|^ROLLBACK/.test(deployed.state))
        refuse(
          `${stack.name} is in the state ${deployed.state}.`,
          "Read its events in CloudFormation; then `betwixt remove` it and deploy again.",
        );
      if (settings.bucket) await requirePrepared(settings.bucket, stack);
      return `${stack.name} is ${deployed.state}, with ${deployed.bucket}.`;
    });
  }
  bucket ??= settings.bucket && `s3://${settings.bucket}/${settings.prefix ?? ""}`;
  if (bucket)
    await passes(
      "conditional puts",
      "Check the bucket's name, and that you may put, get and delete under work/.",
      async () => {
        if (!isRemote(bucket!) && !existsSync(bucket!))
          refuse(`There is no folder ${bucket}.`, "Check --bucket; one on S3 starts with s3://.");
        await requireConditionalPuts(await openStore(bucket!, settings.region));
        return `${bucket} honours them.`;
      },
    );

  if (flags.json) process.stdout.write(toJson({ checks: findings }));
  else findings.forEach(print);
  if (findings.some(({ ok }) => !ok)) process.exitCode = 1;
}

function print({ check, ok, found, remedy }: Finding): void {
  console.log(printable(`${ok ? "ok    " : "FAILED"} ${check}: ${found}`));
  if (remedy) console.log(`       ${remedy}`);
}

async function identityOf(stack: Stack): Promise<string> {
  const client = new STSClient(clientSettings(regionOf(stack)));
  return (await client.send(new GetCallerIdentityCommand())).Arn!;
}

async function quotaOf(stack: Stack): Promise<string> {
  const { concurrency, memory } = stack.settings;
  const client = new LambdaClient(clientSettings(regionOf(stack)));
  const { AccountLimit } = await client.send(new GetAccountSettingsCommand());
  const calls = AccountLimit!.UnreservedConcurrentExecutions!;
  const found = `The account has ${calls} calls at once to spare, and a run takes ${concurrency}.`;
  if (concurrency + SPARE_CALLS > calls)
    refuse(
      found,
      `Set \`concurrency\` to ${Math.max(1, calls - SPARE_CALLS)}, or raise Lambda's "Concurrent executions" in Service Quotas.`,
    );
  return memory > NEW_ACCOUNT_MEMORY
    ? `${found} A new account may refuse a \`memory\` over ${NEW_ACCOUNT_MEMORY}.`
    : found;
}

async function requirePrepared(bucket: string, { settings }: Stack): Promise<void> {
  const needs = (await unmetNeeds(bucket, settings)).map(({ what }) => what);
  if (needs.length > 0)
    refuse(`The bucket ${bucket} must ${needs.join("; and ")}.`, "`betwixt deploy` sets that.");
}
