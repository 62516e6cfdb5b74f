import { existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const ASSEMBLY = "core/numeric/assembly";
const WASM = "core/numeric/wasm.generated.ts";

// 32 MB from the start, which cost nothing until touched. Growing detaches a buffer, and from then on V8 checks
// every typed array for that, which slows all the core's loops by up to a fifth.
const FLAGS =
  "-O3 --enable simd --runtime stub --noAssert --initialMemory 512 --use abort= -o out.wasm";

/** Compiles the AssemblyScript kernels into a TypeScript module, unless it is up to date. */
export async function compileWasm() {
  const sources = [
    fileURLToPath(import.meta.url),
    ...readdirSync(ASSEMBLY).map((file) => `${ASSEMBLY}/${file}`),
  ];
  const changed = Math.max(...sources.map((file) => statSync(file).mtimeMs));
  if (existsSync(WASM) && statSync(WASM).mtimeMs > changed) return;
  const { default: asc } = await import("assemblyscript/asc");
  const writeFile = (_, bytes) =>
    writeFileSync(
      WASM,
      `export const wasmBase64: string = "${btoa(String.fromCharCode(...bytes))}";\n`,
    );
  const { error, stderr } = await asc.main([`${ASSEMBLY}/index.ts`, ...FLAGS.split(" ")], {
    writeFile,
  });
  if (error) throw new Error(stderr.toString());
}
