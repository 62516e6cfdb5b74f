// Math.exp and its kin differ in their last bits between processors and Node versions. These do
// not.
import { wasm } from "./wasm.ts";

export const {
  exp,
  expm1,
  log,
  log1p,
  log10,
  pow,
  cbrt,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  atan2,
  tanh,
} = wasm;

export function square(x: number): number {
  return x * x;
}

export function clamp(x: number, low: number, high: number): number {
  return x < low ? low : x > high ? high : x;
}
