// The `betwixt` command.
import { CommanderError } from "commander";
import { InputError, messageOf } from "../../core/results/errors.ts";
import { guardOutput, needsRestart, restart } from "./machine.ts";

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
