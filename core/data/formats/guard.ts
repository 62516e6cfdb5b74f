// What stands between a file and its decoder: limits of time and memory, and the blame for an
// error.
import { Script, createContext } from "node:vm";
import { InputError, messageOf } from "../../results/errors.ts";
import { requireWithin } from "../limits.ts";
import { type Cell, type Table, lazyTable } from "../table.ts";

/** The memory that one cell takes, in bytes. Text takes its own length besides. */
export const CELL_BYTES = { number: 8, text: 40, date: 112 };

/** Bytes of memory: those that the cells keep, and those that are given back after decoding. */
export interface Size {
  kept: number;
  passing?: number;
}

const OUT_OF_MEMORY = /allocation failed|out of memory|not allocate/i;
const DECODE = new Script("decode()");
const CONTEXT = createContext();

export class Guard {
  /** `memory` is shared by the files of one table. */
  constructor(
    readonly file: string,
    private readonly format: string,
    private readonly memory = { reserved: 0 },
  ) {}

  /** The guard of a file that is a part of this one's table. */
  forPart(file: string, format: string): Guard {
    return new Guard(file, format, this.memory);
  }

  /** Counts memory against the limit, before it is taken. */
  reserve({ kept, passing = 0 }: Size): void {
    requireWithin("bytes once decoded", this.memory.reserved + kept + passing, this.file);
    this.memory.reserved += kept;
  }

  /**
   * A table whose columns are counted, at the `size` of each, and then decoded, when first asked
   * for.
   */
  table(table: Table, size: (name: string) => Size): Table {
    const counted = new Set<string>();
    const reserve = (name: string): void => {
      if (!counted.has(name)) this.reserve(size(name));
      counted.add(name);
    };
    const column = (name: string): ArrayLike<Cell> => (reserve(name), table.column(name));
    return lazyTable({ ...table, file: this.file, reserve, column });
  }

  damaged(why: string): InputError {
    return new InputError({
      file: this.file,
      cause: `The file cannot be read as ${this.format}: ${why}.`,
      remedy: "It may be damaged or cut short. Export or copy it again.",
    });
  }

  /** What a decoder throws is a fault of the file, unless it is the machine's. */
  blame(error: unknown): unknown {
    const message = messageOf(error);
    return error instanceof InputError || OUT_OF_MEMORY.test(message)
      ? error
      : this.damaged(message.slice(0, 200).replace(/\.$/, ""));
  }

  /**
   * Runs a library's decoder, and stops it if a damaged length has sent it into a near-endless
   * loop. `size` is the bytes that it should produce.
   */
  decode<Value>(size: number, decode: () => Value): Value {
    const timeout = Math.ceil(1500 + size / 2000);
    for (;;) {
      const before = process.cpuUsage();
      try {
        return DECODE.runInContext(Object.assign(CONTEXT, { decode }), { timeout }) as Value;
      } catch (error) {
        if ((error as { code?: string }).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT")
          throw this.blame(error);
        // A machine that was busy or asleep is no fault of the file.
        const { user, system } = process.cpuUsage(before);
        if ((user + system) / 1000 > timeout / 8) throw this.damaged("decoding it does not end");
      } finally {
        CONTEXT.decode = undefined;
      }
    }
  }
}

/** A column of a type that has no meaning as a time, a number or a label. */
export function unreadType(file: string | undefined, column: string, type: string): InputError {
  return new InputError({
    file,
    column,
    cause: `The column holds ${type}, which betwixt does not read.`,
    remedy: "Export one number, date or text a cell.",
  });
}
