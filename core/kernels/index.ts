// The loops that cost the most, in AssemblyScript, which the build compiles to WebAssembly. Its
// arithmetic is the same on every machine, and it needs no warming up. numeric/wasm.ts calls them.
export * from "./banded";
export * from "./elementary";
export { clear, reserve } from "./memory";
export { innermostIntervals } from "./innermost";
export { solveNpmle } from "./npmle";
export { mergeRows } from "./rows";
export { solveSmoothedEm } from "./smoothed-em";
export { order } from "./sort";
export * from "./sweep";
export { refitStatus } from "./status";
export { convolve, spreadRectangles } from "./mesh";
export { smoothPairs } from "./pairs";
export { sumLeads } from "./leads";
export { crossProducts } from "./columns";
export { logLinearDerivatives } from "./log-linear";
export { evaluateRows, gatherEnds } from "./transformation";
