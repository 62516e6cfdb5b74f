import { copyFile, mkdir } from "node:fs/promises";
import { join } from "node:path";
import { messageOf, refuse } from "../../../core/results/errors.ts";
import { findDeployed } from "../../deploy/deployed.ts";
import { unmetNeeds } from "../../deploy/existing-bucket.ts";
import { bundleFunctions, withService } from "../../deploy/service.ts";
import { type Stack, type StackFlags, openStack, regionOf } from "../../deploy/settings-file.ts";
import { runTool } from "../../deploy/tool.ts";
import { compilePlugins } from "../../plugins/compile.ts";
import { installPlugins, installedPlugins } from "../../plugins/install.ts";
import { parsePairs, parseSettings } from "../pairs.ts";

export interface DeployFlags extends StackFlags {
  set?: string[];
  param?: string[];
  plugin?: string[];
  dryRun?: boolean;
  out?: string;
}

export async function deploy(flags: DeployFlags): Promise<void> {
  if (flags.out !== undefined && !flags.dryRun)
    refuse("--out is for a dry run.", "Add --dry-run, or leave --out out.");
  const plugins = flags.plugin ?? process.env.BETWIXT_PLUGINS?.split(",").filter(Boolean) ?? [];
  const stack = await openStack(flags, {
    ...(plugins.length > 0 && { plugins }),
    ...parsePairs("--param", flags.param),
    ...(await parseSettings(flags.set)),
  });
  // One that cannot load fails here, not in the cloud. Those of --plugin are loaded already.
  if (!flags.plugin) await installPlugins(await compilePlugins(stack.settings.plugins ?? []));

  await withService(stack, async (service) => {
    await bundleFunctions(service, installedPlugins);
    await (flags.dryRun ? writeOut(service, flags.out ?? stack.name) : send(service, stack));
  });
}

async function writeOut(service: string, folder: string): Promise<void> {
  await runTool(service, "package");
  await mkdir(folder, { recursive: true });
  for (const [made, name] of [
    ["cloudformation-template-update-stack.json", "template.json"],
    ["betwixt.zip", "betwixt.zip"],
  ]) {
    await copyFile(join(service, ".serverless", made), join(folder, name));
    console.log(`Wrote ${join(folder, name)}`);
  }
}

async function send(service: string, stack: Stack): Promise<void> {
  const { name, file, settings } = stack;
  const region = regionOf(stack);
  // Finds bad credentials before anything is written.
  await findDeployed(stack).catch((cause: unknown) => {
    throw new Error(
      `CloudFormation cannot be asked: ${messageOf(cause)}. Run \`betwixt doctor\`.`,
      { cause },
    );
  });
  if (settings.bucket) await prepareBucket(settings.bucket, stack);
  // Before the tool runs, so that `remove` finds a stack that was left half made.
  await stack.remember();
  await runTool(service, "deploy");
  const { bucket } = (await findDeployed(stack))!;
  console.log(`${name} is deployed in ${region}, and ${file} has its settings.
Check it:  npx betwixt doctor --stage ${stack.stage}
Run a job: npx betwixt submit job.yaml --bucket ${bucket}`);
}

async function prepareBucket(bucket: string, { settings }: Stack): Promise<void> {
  const needs = await unmetNeeds(bucket, settings).catch((error: unknown) =>
    refuse(
      `The settings of the bucket ${bucket} cannot be read: ${messageOf(error)}.`,
      "It must exist, and you need s3:GetBucketNotification and s3:GetLifecycleConfiguration.",
    ),
  );
  for (const { what, right, meet } of needs) {
    await meet().catch((error: unknown) =>
      refuse(
        `The bucket ${bucket} must ${what}, and that could not be set: ${messageOf(error)}.`,
        `Ask its owner to set it, or for ${right}.`,
      ),
    );
    console.error(`The bucket ${bucket} is now set to ${what}.`);
  }
}
