import { Script } from "node:vm";
import { InputError, messageOf } from "../../results/errors.ts";

/** What a decoder throws on a file is a fault of that file. */
export function asDamaged(error: unknown, file: string, format: string): InputError {
  if (error instanceof InputError) return error;
  const cause = `The file cannot be read as ${format}: ${messageOf(error).slice(0, 200).replace(/\.$/, "")}.`;
  return new InputError({
    file,
    cause,
    remedy: "It may be damaged or cut short. Export or copy it again.",
  });
}

/** Stops a decoder that a damaged length has sent into a near-endless loop. `size` is the bytes that it should produce. */
export function bounded<Value>(size: number, decode: () => Value): Value {
  const timeout = Math.ceil(1500 + size / 2000);
  for (;;) {
    const before = process.cpuUsage();
    try {
      return new Script("decode()").runInNewContext({ decode }, { timeout }) as Value;
    } catch (error) {
      if ((error as { code?: string }).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      // A machine that was busy or asleep is no fault of the file.
      const { user, system } = process.cpuUsage(before);
      if ((user + system) / 1000 > timeout / 8)
        throw new Error("decoding it does not end", { cause: error });
    }
  }
}
