import { wasmBase64 } from "./wasm.generated.ts";

type Unary =
  | "exp"
  | "expm1"
  | "log"
  | "log1p"
  | "log10"
  | "cbrt"
  | "sin"
  | "cos"
  | "tan"
  | "asin"
  | "acos"
  | "atan"
  | "tanh";

interface Exports extends Record<Unary, (x: number) => number> {
  pow: (base: number, exponent: number) => number;
  atan2: (y: number, x: number) => number;
  twoRowsTimesEight: (
    rows: number,
    length: number,
    vectors: number,
    upper: number,
    lower: number,
  ) => void;
  sweepSquaredErrors: (...addressesAndCounts: number[]) => void;
  heapBase: () => number;
  memory: WebAssembly.Memory;
}

function instantiate(): WebAssembly.Instance {
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(wasmBase64, "base64")));
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    // The command restarts itself with this flag; a library cannot.
    throw new Error(
      "Node could not reserve addresses for WebAssembly, as happens under `ulimit -v`. Set NODE_OPTIONS=--disable-wasm-trap-handler.",
      { cause },
    );
  }
}

/** The functions of `assembly/`. */
export const wasm = instantiate().exports as unknown as Exports;

const PAGE = 65536;
const base = Math.ceil(wasm.heapBase() / 64) * 64;
let holder: object | undefined;

/**
 * Lends the one scratch area of the WebAssembly memory. The view lasts until the next call;
 * `kept` says that it still holds what this owner left there.
 */
export function borrowScratch(
  owner: object,
  length: number,
): { scratch: Float64Array; kept: boolean } {
  const missing = base + 8 * length - wasm.memory.buffer.byteLength;
  if (missing > 0) wasm.memory.grow(Math.ceil(missing / PAGE));
  const kept = holder === owner;
  holder = owner;
  return { scratch: new Float64Array(wasm.memory.buffer, base, length), kept };
}
