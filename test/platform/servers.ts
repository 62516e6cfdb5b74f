// Starts the stand-ins, each on the loopback interface alone.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { vi } from "vitest";
import { ACCOUNT } from "../support/aws/template.ts";
import { program } from "./install.ts";

const HOST = "127.0.0.1";

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, HOST));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

async function start(name, args, port, env = {}) {
  const cwd = mkdtempSync(join(tmpdir(), "betwixt-server-"));
  const child = spawn(program(name), args, { cwd, env: { ...process.env, ...env } });
  const exited = once(child, "exit");
  let log = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (log += text));
  const url = `http://${HOST}:${port}`;
  const stop = async () => {
    child.kill("SIGKILL");
    await exited;
    rmSync(cwd, { recursive: true, force: true });
  };
  await vi
    .waitFor(() => fetch(url), { timeout: 90_000, interval: 250 })
    .catch(async () => {
      await stop();
      throw new Error(`${name} did not start:\n${log}`);
    });
  return { url, stop, log: () => log };
}

export async function startSeaweed() {
  const flags = ["s3", "master", "volume", "filer"].flatMap((part) => [
    `-${part}.port`,
    `-${part}.port.grpc`,
  ]);
  const ports = await freePorts(flags.length);
  const args = [
    ...["server", "-dir=.", "-s3", "-s3.port.iceberg=0", "-master.telemetry=false"],
    ...[`-ip=${HOST}`, `-ip.bind=${HOST}`, `-s3.ip.bind=${HOST}`],
    ...["-master.volumeSizeLimitMB=64", "-volume.max=100"],
    ...flags.map((flag, i) => `${flag}=${ports[i]}`),
  ];
  return start("weed", args, ports[0]);
}

/** Its state machines call other services, Lambda among them, at the port `services`. */
export async function startMoto(services = undefined) {
  const [port] = await freePorts(1);
  const args = ["-m", "moto.server", "-H", HOST, "-p", String(port)];
  const moto = await start("python", args, port, {
    MOTO_ACCOUNT_ID: ACCOUNT,
    MOTO_PORT: String(services ?? port),
  });
  await fetch(`${moto.url}/moto-api/config`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ stepfunctions: { execute_state_machine: true } }),
  });
  return moto;
}
