// The commands and their flags. Each command's code loads only when it runs, to keep `fit` quick.
import { availableParallelism } from "node:os";
import { Command, InvalidArgumentError, Option } from "commander";
import { build } from "../../core/version.ts";
import type { CleanFlags } from "./clean.ts";
import type { ExportFlags } from "./export.ts";
import type { FetchFlags } from "./fetch.ts";
import type { FitFlags } from "./fit.ts";
import type { GenerateFlags } from "./generate.ts";
import type { PlanFlags } from "./plan.ts";
import type { ReplayFlags } from "./replay.ts";
import type { ReproduceFlags } from "./reproduce.ts";
import type { RunFlags } from "./run.ts";
import type { DeployFlags } from "./stack/deploy.ts";
import type { DoctorFlags } from "./stack/doctor.ts";
import type { RemoveFlags } from "./stack/remove.ts";
import type { StatusFlags } from "./status.ts";
import type { SubmitFlags } from "./submit.ts";
import type { SummariseFlags } from "./summarise.ts";
import type { WatchFlags } from "./watch.ts";

const DEFAULT_BUCKET = "bucket";
const SLURM_FLAGS = ["partition", "account", "time", "memory", "concurrency", "follow"];

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^-?\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("Give a number above 0.");
}

const repeatable = (flags: string, description: string): Option =>
  new Option(flags, description).argParser((value, others: string[] = []) => [...others, value]);
const json = (): Option => new Option("--json", "print the result as JSON, and nothing else");
const seed = (): Option =>
  new Option("--seed <n>", "the seed (default: 1)").argParser(
    wholeNumber(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
  );
const bucket = (): Option =>
  new Option("--bucket <bucket>", "a folder, or s3://name").default(DEFAULT_BUCKET);
const workers = (): Option =>
  new Option("--workers <n>", "worker threads")
    .argParser(wholeNumber(1, 1024))
    .default(availableParallelism(), "one a core");

function stackCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .option("--settings <file>", "where settings are kept (default: betwixt-stack.yaml)")
    .option("--stage <name>", "which stack (default: the file's only one, or dev)")
    .option("--region <region>", "(default: the stage's, or as the AWS CLI finds it)");
}

async function loadPlugins(files?: string[]): Promise<void> {
  if (!files) return;
  const [{ compilePlugins }, { installPlugins }] = await Promise.all([
    import("../plugins/compile.ts"),
    import("../plugins/install.ts"),
  ]);
  await installPlugins(await compilePlugins(files));
}

export function createProgram(): Command {
  const program = new Command("betwixt")
    .description("Statistics for events known only to lie between two visits.")
    .version(build.version)
    .addOption(
      repeatable("--plugin <module>", "methods or designs of your own, in TypeScript, R or Python"),
    )
    .configureHelp({ showGlobalOptions: true })
    .hook("preAction", (command) => loadPlugins(command.opts<{ plugin?: string[] }>().plugin))
    .exitOverride();

  program
    .command("init")
    .description("write an example bucket")
    .argument("[folder]", "the bucket", DEFAULT_BUCKET)
    .action(async (folder: string) => (await import("./init.ts")).init(folder));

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
    .action(async () => (await import("../slurm/jobs.ts")).work());

  program
    .command("fit")
    .description("run one method on a data file and print the result")
    .argument("<method>", "see `betwixt methods`")
    .argument("<data>", "a data file")
    .addOption(
      repeatable(
        "--set <key=value>",
        "an option of the method, or a reading key; the value is YAML",
      ),
    )
    .addOption(repeatable("--column <role=name>", "which column plays a role"))
    .option("--covariates <a,b>", "a regression's covariates")
    .option("--by <a,b>", "repeat within the groups of these columns")
    .addOption(seed())
    .addOption(json())
    .addOption(new Option("--csv", "print the estimates as CSV").conflicts("json"))
    .action(async (method: string, data: string, flags: FitFlags) =>
      (await import("./fit.ts")).fit(method, data, flags),
    );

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

  program
    .command("cancel")
    .description("stop a run; its finished blocks are kept")
    .argument("<name>", "the run's job or data file, as `status` lists it")
    .addOption(bucket())
    .action(async (name: string, flags: { bucket: string }) =>
      (await import("./cancel.ts")).cancel(name, flags),
    );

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
    .command("export")
    .description("write a run's tables or figures for a paper")
    .argument("<run>", "the folder that holds its report.html")
    .addOption(
      new Option("--format <format>", "tables: the first three; figures: the others")
        .choices(["docx", "latex", "markdown", "svg", "png", "pdf"])
        .makeOptionMandatory(),
    )
    .option("--out <path>", "a folder, or a file with the format's ending (default: here)")
    .option("--width <mm>", "of figures: 85 for one column (default: 180)", wholeNumber(40, 400))
    .action(async (folder: string, flags: ExportFlags) =>
      (await import("./export.ts")).exportRun(folder, flags),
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

  stackCommand(program, "deploy")
    .description("create or update a stack on AWS, and remember its settings")
    .addOption(repeatable("--set <key=value>", "a setting; the value is YAML, and null forgets it"))
    .addOption(repeatable("--param <key=value>", "a setting, as text").hideHelp())
    .option("--dry-run", "only write template.json and the code; call no AWS service")
    .option("--out <folder>", "where a dry run writes (default: the stack's name)")
    .action(async (_, command: Command) =>
      (await import("./stack/deploy.ts")).deploy(command.optsWithGlobals<DeployFlags>()),
    );

  stackCommand(program, "remove")
    .description("delete a stack; its bucket stays, with the data and results")
    .option("--force", "even while runs are in progress")
    .action(async (flags: RemoveFlags) => (await import("./stack/remove.ts")).remove(flags));

  stackCommand(program, "doctor")
    .description("check credentials, region, quotas and the bucket, and say how to mend each")
    .option("--bucket <bucket>", "a folder, or s3://name (default: the stack's)")
    .addOption(json())
    .action(async (flags: DoctorFlags) => (await import("./stack/doctor.ts")).doctor(flags));

  program
    .command("methods")
    .description("list the methods, or explain one")
    .argument("[name]")
    .action(async (name?: string) => (await import("./explain.ts")).methods(name));

  program
    .command("designs")
    .description("list the simulation designs, or explain one")
    .argument("[name]")
    .action(async (name?: string) => (await import("./explain.ts")).designs(name));

  program
    .command("generate")
    .description("draw a data set from a design, or rebuild one of a study's")
    .argument("<design>", "see `betwixt designs`; or a study's job file, or the folder of its run")
    .addOption(
      repeatable(
        "--set <key=value>",
        "a parameter of the design, or the study's scenario; the value is YAML",
      ),
    )
    .option(
      "--replicate <n>",
      "which data set, counted from 0 as in replicates/ (default: 0)",
      wholeNumber(0, 1e9),
    )
    .addOption(seed())
    .option("--out <file>", "a .csv or .parquet file (default: CSV on standard output)")
    .action(async (design: string, flags: GenerateFlags) =>
      (await import("./generate.ts")).generate(design, flags),
    );

  program
    .command("replay")
    .description("run one replicate of a study again, to the last bit, in one thread")
    .argument("<run>", "the folder of the run, or its job file")
    .requiredOption("--replicate <n>", "counted from 0, as in replicates/", wholeNumber(0, 1e9))
    .addOption(repeatable("--set <key=value>", "which scenario"))
    .option("--method <label>", "only this method")
    .addOption(json())
    .action(async (source: string, flags: ReplayFlags) =>
      (await import("./replay.ts")).replay(source, flags),
    );

  program
    .command("summarise")
    .description("measure a finished study anew, from its stored replicates")
    .argument("<run>", "the folder of the run")
    .option("--alpha <level>", "the level of the tests", positiveNumber)
    .addOption(repeatable("--truth <term=value>", "the true value of a row"))
    .addOption(
      repeatable(
        "--measure <name>",
        "rmse, median_bias, bias_eliminated_coverage or relative_se_error",
      ),
    )
    .addOption(repeatable("--set <key=value>", "alpha, reference or estimands; the value is YAML"))
    .option("--out <file>", "write the rows as CSV")
    .addOption(json())
    .action(async (folder: string, flags: SummariseFlags) =>
      (await import("./summarise.ts")).summarise(folder, flags),
    );

  program
    .command("reproduce")
    .description("re-run a paper's tables, and set each published figure beside ours")
    .argument("[study]", "a name under studies/, or a folder (default: every study)")
    .option(
      "--scale <share>",
      "the share of the paper's replicates (default: the study's own)",
      positiveNumber,
    )
    .addOption(repeatable("--table <name>", "only this table"))
    .option("--data <folder>", "where the data sets are that are not shipped")
    .option("--bucket <bucket>", "keep the runs here, to reuse them (default: keep nothing)")
    .addOption(workers())
    .option("--report <file>", "also write a report, as one HTML page")
    .addOption(new Option("--tally", "print only the tallies and pooled tests").conflicts("json"))
    .addOption(json())
    .action(async (study: string | undefined, flags: ReproduceFlags) =>
      (await import("./reproduce.ts")).reproduce(study, flags),
    );

  return program;
}
