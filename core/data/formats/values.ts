// The values of typed formats, as cells.
import { isUtf8 } from "node:buffer";
import { DAY_MS } from "../durations.ts";
import { type Cell, toCell } from "../table.ts";

/** In a day, by Arrow's number for a unit of time: seconds, milli-, micro- and nanoseconds. */
export const TICKS = [86_400, DAY_MS, 1e3 * DAY_MS, 1e6 * DAY_MS];

/**
 * A 32-bit float as the shortest decimal that it stands for, so that its 0.1 ties with a double's.
 */
export function shortestFloat(value: number): number {
  for (let digits = 6; digits <= 9; digits++) {
    const decimal = Number(value.toPrecision(digits));
    if (Math.fround(decimal) === value) return decimal;
  }
  return value;
}

/** `unscaled` / 10^`scale`. A long whole number, such as an id, keeps every digit. */
export function decimalCell(unscaled: bigint, scale: number): Cell {
  return scale === 0 ? toCell(unscaled) : Number(`${unscaled}e${-scale}`);
}

/** The two's complement integer of some bytes, the most significant first. */
export function signedInteger(bytes: Uint8Array): bigint {
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bufferOf(bytes).toString("hex")}`));
}

/** A span of the calendar in days. Its months are of the mean length, as in `unit`. */
export function spanInDays(months: number, days: number, milliseconds: number): number {
  return 30.4375 * months + days + milliseconds / DAY_MS;
}

/** Undefined unless the bytes are UTF-8: replacing bad ones could make two labels into one. */
export function utf8Text(bytes: Uint8Array): string | undefined {
  return isUtf8(bytes) ? bufferOf(bytes).toString() : undefined;
}

/** The same memory, with Node's methods for reading it. */
export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
