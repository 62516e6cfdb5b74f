import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { sum } from "../core/numeric/vectors.ts";
import { node24, packageStack } from "../test/support/aws/tools.ts";
import { CLI, type Workload } from "./harness.ts";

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

const WORKERS = 1000;
const CPU_SECONDS = 100 * 3600;

interface Simulated {
  spent: Record<string, number>;
  cpuSeconds: number;
  megabytes: number;
  largest: number;
}

/** In a process of its own, so that the memory is the handlers' alone. */
function largeStudy(study: object): string {
  const folder = mkdtempSync(join(tmpdir(), "betwixt-bench-"));
  const [outfile, jobFile] = ["virtual-cloud.mjs", "job.json"].map((name) => join(folder, name));
  const run = <Output>(...args: string[]): Output =>
    JSON.parse(execFileSync(node24(), args, { encoding: "utf8" }));
  const jobOf = (replicates: number): string =>
    JSON.stringify({ ...study, replicates, keepReplicates: false, maxCost: 1000 });
  const planOf = (job: string): Record<"cpuSeconds" | "wallSeconds", number> => {
    writeFileSync(jobFile, job);
    return run(CLI, "plan", jobFile, "--concurrency", String(WORKERS), "--json");
  };
  buildSync({
    entryPoints: [path("virtual-cloud.ts")],
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    banner: {
      js: 'import { createRequire as make } from "node:module"; const require = make(process.argv[1]);',
    },
  });
  try {
    const job = jobOf(10 * Math.round((1e5 * CPU_SECONDS) / planOf(jobOf(1e6)).cpuSeconds));
    const planned = planOf(job);
    // The heap of a function with 1 GB.
    const found = run<Simulated>("--max-old-space-size=800", outfile, job);
    const wall = sum(Object.values(found.spent));
    const steps = Object.entries(found.spent).map(([step, time]) => `${step} ${time.toFixed(0)}`);
    return [
      `${(found.cpuSeconds / 3600).toFixed(0)} CPU hours in ${wall.toFixed(0)} s (${steps.join(", ")})`,
      `efficiency ${((100 * found.cpuSeconds) / WORKERS / wall).toFixed(0)}%`,
      `\`plan\` said ${planned.wallSeconds.toFixed(0)} s`,
      `at most ${found.megabytes.toFixed(0)} MB`,
      `largest message ${found.largest} bytes`,
    ].join("; ");
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const target = "70% efficiency, within 25% of `plan`, under 1 GB";
/** One scenario may not have so many replicates. */
const hazardRatio = Array.from({ length: 40 }, (_, i) => 1 + i / 40);
const sizes = Array.from({ length: 1000 }, (_, i) => 200 + i);

export const workloads: Workload[] = [
  { name: "a shard's cold start", target: "under 300 ms", measure: coldStart },
  {
    name: "1000 workers, logrank",
    target,
    measure: () =>
      largeStudy({ design: "two-arm-visits", vary: { hazardRatio }, methods: ["logrank"] }),
  },
  {
    name: "1000 workers, curves in 1000 scenarios",
    target,
    measure: () => largeStudy({ design: "current-status", vary: { n: sizes }, methods: ["npmle"] }),
  },
];
