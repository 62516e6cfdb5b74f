import { type Command, Option } from "commander";
import { DEFAULT_BUCKET, bucket, json, wholeNumber, workers } from "../flags.ts";
import type { PlanFlags } from "./plan.ts";
import type { RunFlags } from "./run.ts";
import type { SubmitFlags } from "./submit.ts";
import type { WatchFlags } from "./watch.ts";

const SLURM_FLAGS = ["partition", "account", "time", "memory", "concurrency", "follow"];

export function addRunCommands(program: Command): void {
  program.commandsGroup("Running jobs:");

  program
    .command("run")
    .description(
      "run a job, or the default analysis of a data file, through the whole pipeline, on this machine or a cluster",
    )
    .argument("<file>", "a job file or a data file")
    .addOption(bucket())
    .addOption(workers())
    .option("--shards <n>", "shards per round (default: by measured cost)", wholeNumber(1, 100_000))
    .option("--force", "compute everything again")
    .addOption(json())
    .addOption(
      new Option("--engine <engine>", "what runs it").choices(["local", "slurm"]).default("local"),
    )
    .optionsGroup("With --engine slurm:")
    .option("--partition <name>", "as for sbatch")
    .option("--account <name>", "as for sbatch")
    .option("--time <limit>", "of each job, as for sbatch (default: 60 minutes)")
    .option("--memory <size>", "of each job, as for sbatch's --mem (default: 2G)")
    .option("--concurrency <n>", "tasks at once (default: 100)", wholeNumber(1, 10_000))
    .option("--no-follow", "only submit")
    .action(async (file: string, flags: RunFlags, command: Command) => {
      for (const name of flags.engine === "slurm" ? ["workers"] : SLURM_FLAGS)
        if (command.getOptionValueSource(name) === "cli")
          command.error(
            `Error: --${name.replace("follow", "no-follow")} does not apply to --engine ${flags.engine}.`,
          );
      await (await import("./run.ts")).run(file, flags);
    });

  program
    .command("slurm-job", { hidden: true })
    .action(async () => (await import("../../slurm/jobs.ts")).work());

  program
    .command("plan")
    .description("check a job, and estimate its time and its cost on AWS without running it")
    .argument("<job>", "a job file or a data file")
    .option(
      "--concurrency <n>",
      "shards at once (default: a stack's default)",
      wholeNumber(1, 10_000),
    )
    .addOption(json())
    .action(async (job: string, flags: PlanFlags) => (await import("./plan.ts")).plan(job, flags));

  program
    .command("watch")
    .description("serve a folder as a live bucket: analyse whatever lands in its inbox/")
    .argument("[folder]", "the bucket", DEFAULT_BUCKET)
    .addOption(workers())
    .option(
      "--on-end <command>",
      "run this as each run ends, or an extract is overdue, with JSON on its standard input",
    )
    .action(async (folder: string, flags: WatchFlags) =>
      (await import("./watch.ts")).watch({ ...flags, bucket: folder, isServer: true }),
    );

  program
    .command("submit")
    .description("upload jobs with their data to a deployed stack, and follow the runs")
    .argument("<files...>", "job files and data files")
    .requiredOption(
      "--bucket <bucket>",
      "the stack's bucket, s3://name; or a folder that `watch` serves",
    )
    .option("--no-follow", "only upload")
    .addOption(json())
    .action(async (files: string[], flags: SubmitFlags) =>
      (await import("./submit.ts")).submit(files, flags),
    );
}
