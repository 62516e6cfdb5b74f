import { type Command, Option } from "commander";
import { DEFAULT_BUCKET, json, repeatable, seed, wholeNumber } from "../flags.ts";
import type { ExportFlags } from "./export.ts";
import type { FitFlags } from "./fit.ts";

export function addAnalysisCommands(program: Command): void {
  program.commandsGroup("First steps:").helpCommand(true);

  program
    .command("init")
    .description("write an example bucket")
    .argument("[folder]", "the bucket", DEFAULT_BUCKET)
    .action(async (folder: string) => (await import("./init.ts")).init(folder));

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
    .command("methods")
    .description("list the methods, or explain one")
    .argument("[name]")
    .action(async (name?: string) => (await import("./explain.ts")).methods(name));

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
}
