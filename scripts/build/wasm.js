import { existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const KERNELS = "core/kernels";
const WASM = "core/numeric/wasm.generated.ts";

// 64 MB from the start, which cost nothing until touched. Growing detaches a buffer, and from then on V8 checks
// every typed array for that, which slows all the core's loops by up to a fifth.
const FLAGS =
  "-O3 --debug --enable simd --runtime stub --noAssert --uncheckedBehavior always --initialMemory 1024 --use abort= -o out.wasm";

/** Compiles the AssemblyScript kernels into a TypeScript module, unless it is up to date. */
export async function compileWasm() {
  const sources = [
    fileURLToPath(import.meta.url),
    ...readdirSync(KERNELS).map((file) => `${KERNELS}/${file}`),
  ];
  const changed = Math.max(...sources.map((file) => statSync(file).mtimeMs));
  if (existsSync(WASM) && statSync(WASM).mtimeMs > changed) return;
  const { default: asc } = await import("assemblyscript/asc");
  const writeFile = (_, bytes) =>
    writeFileSync(
      WASM,
      `export const wasmBase64: string = "${btoa(String.fromCharCode(...bytes))}";\n`,
    );
  const { error, stderr } = await asc.main([`${KERNELS}/index.ts`, ...FLAGS.split(" ")], {
    writeFile,
  });
  if (error) throw new Error(stderr.toString());
}
