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

type Kernel =
  | "order"
  | "innermostIntervals"
  | "mergeRows"
  | "solveNpmle"
  | "solveSmoothedEm"
  | "refitStatus"
  | "smoothPairs"
  | "spreadRectangles"
  | "convolve"
  | "sumLeads"
  | "crossProducts"
  | "logLinearDerivatives"
  | "evaluateRows"
  | "gatherEnds";

interface Exports
  extends Record<Unary, (x: number) => number>, Record<Kernel, (...values: number[]) => number> {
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
  clear: (keptBytes: number) => number;
  reserve: (bytes: number) => number;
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

/** The functions of `core/kernels/`. */
export const wasm = instantiate().exports as unknown as Exports;

type Values = Float64Array | Int32Array | Uint32Array;

let holder: object | undefined;
let heldBytes = 0;
let doubles = new Float64Array(0);
let ints = new Int32Array(0);

/** The memory as an array of the same kind. Views end when it grows. */
function viewFor(values: Values): Values {
  if (doubles.length === 0)
    [doubles, ints] = [new Float64Array(wasm.memory.buffer), new Int32Array(wasm.memory.buffer)];
  return values.BYTES_PER_ELEMENT === 8 ? doubles : ints;
}

/** `undefined` goes as an empty array. */
type Argument = Values | Float64Array[] | number | boolean | undefined;

function send(value: Argument = []): number {
  if (typeof value !== "object") return Number(value);
  if (Array.isArray(value)) return send(new Int32Array(value.map((column) => send(column))));
  const address = wasm.reserve(value.byteLength) >>> 0;
  viewFor(value).set(value, address / value.BYTES_PER_ELEMENT);
  return address;
}

function receive(values: Values, address: number): void {
  const [view, start] = [viewFor(values), address / values.BYTES_PER_ELEMENT];
  // Making a view costs as much as copying some dozens.
  if (values.length > 32) values.set(view.subarray(start, start + values.length));
  else for (let k = 0; k < values.length; k++) values[k] = view[start + k];
}

/**
 * Calls a kernel on copies of its arguments, `inputs` and then `outputs`, and copies the outputs
 * back. A copy costs far less than any pass over it.
 */
export function runKernel(name: Kernel, inputs: Argument[], outputs: Values[]): number {
  wasm.clear(heldBytes);
  const sent: number[] = [];
  for (const value of inputs) sent.push(send(value));
  for (const values of outputs) sent.push(send(values));
  const result = wasm[name](...sent);
  for (let k = 0; k < outputs.length; k++) receive(outputs[k], sent[inputs.length + k]);
  return result;
}

/**
 * Lends the one scratch area of the WebAssembly memory, for what is too large to copy at each call.
 * The view lasts until the next call here; `kept` says that it still holds what this owner left.
 */
export function borrowScratch(
  owner: object,
  length: number,
): { scratch: Float64Array; kept: boolean } {
  const kept = holder === owner;
  [holder, heldBytes] = [owner, 8 * length];
  const address = wasm.clear(heldBytes);
  return { scratch: new Float64Array(wasm.memory.buffer, address, length), kept };
}
