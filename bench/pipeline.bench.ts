import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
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
  /** One for each thread, if they were asked for. */
  profiles: { nodes: ProfileNode[] }[];
}

interface ProfileNode {
  id: number;
  hitCount: number;
  children?: number[];
  callFrame: { functionName: string };
}

function runStudy(job: object, workers: number, ...nodeFlags: string[]): Study {
  const folder = mkdtempSync(join(tmpdir(), "betwixt-bench-"));
  writeFileSync(join(folder, "job.json"), JSON.stringify(job));
  const args = [...nodeFlags, CLI, "run", "job.json", "--workers", String(workers), "--json"];
  let output = "";
  const seconds = wallSeconds(
    () =>
      (output = execFileSync(process.execPath, args, {
        cwd: folder,
        encoding: "utf8",
        stdio: "pipe",
      })),
  );
  const profiles = readdirSync(folder)
    .filter((file) => file.endsWith(".cpuprofile"))
    .map((file) => JSON.parse(readFileSync(join(folder, file), "utf8")));
  rmSync(folder, { recursive: true });
  return { seconds, profiles, ...JSON.parse(output) };
}

/** The share of samples outside the replicates and their tally. Timing two runs cannot resolve a few percent. */
function pipelineShare({ profiles }: Study): number {
  const samples = { statistics: 0, pipeline: 0 };
  for (const { nodes } of profiles) {
    const byId = new Map(nodes.map((node) => [node.id, node]));
    const visit = (
      { callFrame: { functionName }, hitCount, children = [] }: ProfileNode,
      kind: keyof typeof samples,
    ): void => {
      // Waiting costs nothing, and garbage collection serves both.
      if (functionName === "(idle)" || functionName === "(garbage collector)") return;
      if (["drawBlock", "runTrial", "summarise"].includes(functionName)) kind = "statistics";
      samples[kind] += hitCount;
      for (const child of children) visit(byId.get(child)!, kind);
    };
    visit(nodes[0], "pipeline");
  }
  return samples.pipeline / (samples.pipeline + samples.statistics);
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
  {
    name: "own cost, flagship study of 2500",
    target: "under 5%",
    measure: () =>
      `${(100 * pipelineShare(runStudy(flagship(2500), 2, "--cpu-prof"))).toFixed(1)}% of the samples`,
  },
];
