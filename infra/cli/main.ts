// The `betwixt` command.
import { CommanderError } from "commander";
import { InputError, messageOf } from "../../core/results/errors.ts";
import { codeOf } from "../files.ts";
import { createProgram } from "./program.ts";

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error) => process.exit(codeOf(error) === "EPIPE" ? 0 : 1));

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(`Error: ${messageOf(error)}`);
    if (process.env.BETWIXT_DEBUG) console.error(error);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
