import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CLI, type Workload, wallSeconds } from "./harness.ts";

/** Groeneboom and Hendrickx's first study; the rule of thumb is their bandwidth 2 n^(-1/5). */
const flagship = (replicates: number): object => ({
  design: "current-status",
  parameters: { n: 1000, event: "uniform" },
  replicates,
  methods: [{ method: "smle", bandwidth: "rule-of-thumb", replicates: 1000 }],
});

interface Study {
  seconds: number;
  performance: Record<string, unknown>[];
}

function runStudy(job: object, workers: number): Study {
  const folder = mkdtempSync(join(tmpdir(), "betwixt-bench-"));
  writeFileSync(join(folder, "job.json"), JSON.stringify(job));
  const args = [CLI, "run", "job.json", "--workers", String(workers), "--json"];
  let output = "";
  const seconds = wallSeconds(
    () =>
      (output = execFileSync(process.execPath, args, {
        cwd: folder,
        encoding: "utf8",
        stdio: "pipe",
      })),
  );
  rmSync(folder, { recursive: true });
  return { seconds, ...JSON.parse(output) };
}

export const workloads: Workload[] = [
  {
    name: "flagship study, 5000 x 1000",
    target: "under 40 s on two workers, 1.8 x one",
    measure() {
      const [one, two] = [1, 2].map((workers) => runStudy(flagship(5000), workers));
      const at = (measure: string): string =>
        [0.5, 1, 1.5]
          .map((time) =>
            Number(
              two.performance.find((row) => row.measure === measure && row.at === time)!.value,
            ).toFixed(4),
          )
          .join(" ");
      const speed = `${two.seconds.toFixed(1)} s on two workers, ${(one.seconds / two.seconds).toFixed(2)} x one`;
      return `${speed}; at 0.5, 1, 1.5 coverage ${at("coverage")}, width ${at("width")}`;
    },
  },
];
