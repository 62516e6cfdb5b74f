import { type Command, Option } from "commander";
import { bucket, json, positiveNumber, wholeNumber } from "../flags.ts";
import type { CleanFlags } from "./clean.ts";
import type { FetchFlags } from "./fetch.ts";
import type { StatusFlags } from "./status.ts";

export function addResultCommands(program: Command): void {
  program.commandsGroup("A bucket's runs:");

  program
    .command("status")
    .description("list a bucket's runs")
    .argument("[name]", "only the runs of this job or data file")
    .option("--check", "exit with 1 if a job's newest run has failed, or an extract is overdue")
    .addOption(bucket())
    .addOption(json())
    .action(async (name: string | undefined, flags: StatusFlags) =>
      (await import("./status.ts")).status(name, flags),
    );

  program
    .command("cancel")
    .description("stop a run; its finished blocks are kept")
    .argument("<name>", "the run's job or data file, as `status` lists it")
    .addOption(bucket())
    .action(async (name: string, flags: { bucket: string }) =>
      (await import("./cancel.ts")).cancel(name, flags),
    );

  program
    .command("fetch")
    .description("download a finished run, or give a signed link to its report")
    .argument("<name>", "the run's job or data file, as `status` lists it")
    .addOption(bucket())
    .option("--run <id>", "which run (default: the newest that has finished)")
    .option("--out <folder>", "where to put it (default: a new folder here)")
    .option("--no-replicates", "leave out replicates/")
    .addOption(new Option("--link", "only print a link to the report").conflicts("out"))
    .option("--hours <n>", "how long the link works (default: 24)", wholeNumber(1, 168))
    .action(async (name: string, flags: FetchFlags) =>
      (await import("./fetch.ts")).fetchRun(name, flags),
    );

  program
    .command("clean")
    .description("free a bucket's scratch space, work/; results and runs in progress are kept")
    .addOption(bucket())
    .option("--older-than <days>", "only files of this age", positiveNumber)
    .option("--dry-run", "only say how much would go")
    .addOption(json())
    .action(async (flags: CleanFlags) => (await import("./clean.ts")).clean(flags));
}
