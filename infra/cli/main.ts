// The `betwixt` command.
import nodeModule from "node:module";
import { CommanderError } from "commander";
import { InputError, messageOf } from "../../core/results/errors.ts";
import { guardOutput, needsRestart, restart } from "./machine.ts";

// From Node 22, where it saves a tenth of the time of a small fit.
(nodeModule as { enableCompileCache?: () => void }).enableCompileCache?.();
guardOutput();
try {
  if (needsRestart()) await restart();
  else await (await import("./program.ts")).createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(`Error: ${messageOf(error)}`);
    if (process.env.BETWIXT_DEBUG) console.error(error);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
