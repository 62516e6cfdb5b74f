import type { Command } from "commander";
import { json, repeatable } from "../flags.ts";
import type { DeployFlags } from "./deploy.ts";
import type { DoctorFlags } from "./doctor.ts";
import type { RemoveFlags } from "./remove.ts";

function stackCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .option("--settings <file>", "where settings are kept (default: betwixt-stack.yaml)")
    .option("--stage <name>", "which stack (default: the file's only one, or dev)")
    .option("--region <region>", "(default: the stage's, or as the AWS CLI finds it)");
}

export function addStackCommands(program: Command): void {
  program.commandsGroup("AWS:");

  stackCommand(program, "deploy")
    .description("create or update a stack on AWS, and remember its settings")
    .addOption(repeatable("--set <key=value>", "a setting; the value is YAML, and null forgets it"))
    .addOption(repeatable("--param <key=value>", "a setting, as text").hideHelp())
    .option("--dry-run", "only write template.json and the code; call no AWS service")
    .option("--out <folder>", "where a dry run writes (default: the stack's name)")
    .action(async (_, command: Command) =>
      (await import("./deploy.ts")).deploy(command.optsWithGlobals<DeployFlags>()),
    );

  stackCommand(program, "remove")
    .description("delete a stack; its bucket stays, with the data and results")
    .option("--force", "even while runs are in progress")
    .action(async (flags: RemoveFlags) => (await import("./remove.ts")).remove(flags));

  stackCommand(program, "doctor")
    .description("check credentials, region, quotas and the bucket, and say how to mend each")
    .option("--bucket <bucket>", "a folder, or s3://name (default: the stack's)")
    .addOption(json())
    .action(async (flags: DoctorFlags) => (await import("./doctor.ts")).doctor(flags));
}
