// A cluster of one node, with its own key, ports and files, on the loopback interface alone.
import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { hostname, tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { vi } from "vitest";
import { freePorts } from "./servers.ts";

export const slurm = (command, ...args) =>
  execFileSync(command, args, { encoding: "utf8", stdio: "pipe" }).trim();

/** The daemons listen at the address of the host's name. Where that is not loopback, they get another name. */
async function onLoopback() {
  const { address } = await lookup(hostname(), 4).catch(() => ({ address: "" }));
  if (address.startsWith("127.")) return { host: hostname().split(".")[0], address, wrapper: [] };
  const wrapper = ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "sh"];
  return { host: "localhost", address: "127.0.0.1", wrapper };
}

export async function startSlurm(settings) {
  const folder = mkdtempSync(join(tmpdir(), "betwixt-slurm-"));
  chmodSync(folder, 0o755);
  const [key, socket, conf] = ["key", "socket", "slurm.conf"].map((name) => join(folder, name));
  const [controller, node] = await freePorts(2);
  const { host, address, wrapper } = await onLoopback();
  const { username } = userInfo();
  writeFileSync(key, randomBytes(128), { mode: 0o600 });
  writeFileSync(
    conf,
    `ClusterName=test
SlurmctldHost=${host}(${address})
SlurmctldPort=${controller}
SlurmdPort=${node}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${username}
SlurmdUser=${username}
AuthInfo=socket=${socket}
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/controller.pid
SlurmdPidFile=${folder}/node.pid
ProctrackType=proctrack/pgid
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
${settings}
NodeName=node NodeHostname=${host} NodeAddr=${address} CPUs=2 RealMemory=8000
PartitionName=usual Nodes=node Default=YES
PartitionName=long Nodes=node
`,
  );
  vi.stubEnv("SLURM_CONF", conf);

  let log = "";
  const daemons = [];
  const start = (name, ...args) => {
    const [command, ...rest] = [...wrapper, `/usr/sbin/${name}`, ...args];
    const child = spawn(command, rest, { cwd: folder });
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (log += text));
    daemons.push({ child, exited: once(child, "exit") });
  };
  const stop = async () => {
    for (const { child, exited } of daemons.reverse()) await (child.kill("SIGKILL"), exited);
    rmSync(folder, { recursive: true, force: true });
    vi.unstubAllEnvs();
  };
  const files = ["pid", "seed"].map((kind) => `--${kind}-file=${folder}/munge.${kind}`);
  start("munged", "--foreground", "--force", `--key-file=${key}`, `--socket=${socket}`, ...files);
  const patience = { timeout: 60_000, interval: 250 };
  try {
    await vi.waitFor(() => slurm("munge", "--no-input", `--socket=${socket}`), patience);
    start("slurmctld", "-D");
    start("slurmd", "-D", "-N", "node");
    await vi.waitUntil(() => slurm("sinfo", "-h", "-o", "%T") === "idle", patience);
  } catch (cause) {
    await stop();
    throw new Error(`Slurm did not start:\n${log}`, { cause });
  }
  return { stop, ports: [controller, node] };
}
