// `npm run bench [-- word]`: runs the workloads of every *.bench.ts whose name holds the word.
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { formatNumber } from "../core/text.ts";
import { type Workload, calibration, cpuTime, hasPeerInputs } from "./harness.ts";

const word = process.argv[2] ?? "";
const scale = calibration();
console.log(
  `${cpus()[0].model}, Node ${process.versions.node}. The peers' times are scaled by ${scale.toFixed(2)}.`,
);
if (!hasPeerInputs)
  console.log("The peers' input files are absent, so the data are generated from the same designs.");

function timed({ prepare, peer }: Workload): string {
  const { ms, result } = cpuTime(prepare!());
  const loglik = (result as { diagnostics?: { loglik: number | null }[] })?.diagnostics?.[0]?.loglik;
  const parts = [`${formatNumber(ms)} ms`];
  if (peer)
    parts.push(
      `${formatNumber((peer.ms * scale) / ms)} x ${peer.name} (${formatNumber(peer.ms * scale)} ms)`,
    );
  if (hasPeerInputs && peer?.loglik && loglik)
    parts.push(`log-likelihood ${(loglik - peer.loglik).toExponential(0)} from the peer's`);
  return parts.join(", ");
}

for (const file of readdirSync(new URL(".", import.meta.url)).filter((name) => name.endsWith(".bench.ts"))) {
  const { workloads } = (await import(`./${file}`)) as { workloads: Workload[] };
  for (const workload of workloads.filter(({ name }) => name.includes(word) || file.includes(word))) {
    const found = workload.measure ? await workload.measure() : timed(workload);
    console.log(
      `${workload.name.padEnd(44)} ${found}${workload.target ? `; target ${workload.target}` : ""}`,
    );
  }
}
