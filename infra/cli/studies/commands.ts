import { type Command, Option } from "commander";
import { json, positiveNumber, repeatable, seed, wholeNumber, workers } from "../flags.ts";
import type { GenerateFlags } from "./generate.ts";
import type { ReplayFlags } from "./replay.ts";
import type { ReproduceFlags } from "./reproduce.ts";
import type { SummariseFlags } from "./summarise.ts";

export function addStudyCommands(program: Command): void {
  program.commandsGroup("Simulation studies:");

  program
    .command("designs")
    .description("list the simulation designs, or explain one")
    .argument("[name]")
    .action(async (name?: string) => (await import("../analyses/explain.ts")).designs(name));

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
}
