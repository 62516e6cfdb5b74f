// AssemblyScript, compiled to WebAssembly by the build. WebAssembly arithmetic is the same on every
// machine.
export * from "./elementary";
export * from "./banded";
export * from "./sweep";

export function heapBase(): usize {
  return __heap_base;
}
