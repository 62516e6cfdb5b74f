// The commands and their flags. Each command's code loads only when it runs, to keep `fit` quick.
import { Command } from "commander";
import { build } from "../../core/version.ts";
import { addAnalysisCommands } from "./analyses/commands.ts";
import { repeatable } from "./flags.ts";
import { addResultCommands } from "./results/commands.ts";
import { addRunCommands } from "./runs/commands.ts";
import { addStackCommands } from "./stack/commands.ts";
import { addStudyCommands } from "./studies/commands.ts";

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
  addAnalysisCommands(program);
  addRunCommands(program);
  addResultCommands(program);
  addStudyCommands(program);
  addStackCommands(program);
  return program;
}
