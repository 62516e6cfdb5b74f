import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { node24, packageStack } from "../test/support/aws/tools.ts";
import type { Workload } from "./harness.ts";

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

/** A bundle's code, with all that it imports before its first call. */
function loadedCode(file: string, seen = new Set<string>()): string {
  if (seen.has(file)) return "";
  seen.add(file);
  const code = readFileSync(file, "utf8");
  const imports = [...code.matchAll(/(?:from|import)\s*"(\.[^"]+\.mjs)"/g)];
  return code + imports.map(([, name]) => loadedCode(join(dirname(file), name), seen)).join("");
}

async function coldStart(): Promise<string> {
  const stack = await packageStack();
  const bundle = join(stack.code, "dist/lambda/shard.mjs");
  const script = `await import(process.argv[1]);
    const { user, system } = process.cpuUsage();
    console.log(JSON.stringify([performance.now(), (user + system) / 1000]));`;
  const env = {
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_ENDPOINT_URL: "http://127.0.0.1:9",
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: "1769",
    ...{
      BETWIXT_BUCKET: "none",
      BETWIXT_CONCURRENCY: "8",
      BETWIXT_MAX_COST: "1",
      BETWIXT_SHARD_SECONDS: "60",
    },
  };
  const node = node24();
  const runs = Array.from({ length: 7 }, (): number[] =>
    JSON.parse(
      execFileSync(node, ["--input-type=module", "-e", script, bundle], { env, encoding: "utf8" }),
    ),
  );
  const [wall, cpu] = [0, 1].map((kind) => Math.min(...runs.map((run) => run[kind])).toFixed(0));
  const code = loadedCode(bundle);
  stack.remove();
  // Strings, since names do not survive minifying: Plot's class name, and the writer's signature in a file's footer.
  if (/plot-d6a7b5|["`]hyparquet/.test(code))
    throw new Error("A shard loads plotting code or the Parquet writer at its start.");
  return `${wall} ms (${cpu} ms of CPU) with Node 24's own start, ${(code.length / 1e6).toFixed(1)} MB of code`;
}

/** In a process of its own, so that the memory is the handlers' alone. */
function largeRun(kind: string): string {
  const folder = mkdtempSync(join(tmpdir(), "betwixt-bench-"));
  const outfile = join(folder, "large-run.mjs");
  const banner = {
    js: 'import { createRequire as make } from "node:module"; const require = make(process.argv[1]);',
  };
  buildSync({
    entryPoints: [path("large-run.ts")],
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    banner,
  });
  try {
    return execFileSync(node24(), ["--max-old-space-size=900", outfile, kind], {
      encoding: "utf8",
    }).trim();
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const target = "each call under 900 s and 1 GB, messages under 256 KiB";

export const workloads: Workload[] = [
  { name: "a shard's cold start", target: "under 300 ms", measure: coldStart },
  { name: "10,000 shards, 10 million replicates", target, measure: () => largeRun("deep") },
  { name: "10,000 scenarios of 1,000 replicates", target, measure: () => largeRun("wide") },
];
