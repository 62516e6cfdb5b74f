// The stand-ins for AWS in test/tools/, and the packaged stack.
import { execFile, execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { unzipSync } from "fflate";

const ROOT = fileURLToPath(new URL("../../../", import.meta.url));
export const TOOLS = join(ROOT, "test/tools");

/** Lambda's version of Node where npm has it for this machine. The S3 server needs 22.5 or later. */
export function node24() {
  execFileSync(process.execPath, ["scripts/install.js", TOOLS], { cwd: ROOT });
  const packaged = join(TOOLS, `node_modules/node-${process.platform}-${process.arch}/bin/node`);
  if (existsSync(packaged)) return packaged;
  if (parseInt(process.versions.node) >= 24) return process.execPath;
  throw new Error("Except on Linux, the tests of the AWS path need Node 24 or later.");
}

export async function startS3() {
  const child = fork(join(TOOLS, "s3-server.js"), {
    execPath: node24(),
    execArgv: ["--no-warnings"],
  });
  const [url] = await once(child, "message");
  return { url, stop: () => void child.kill() };
}

/** Runs `betwixt deploy --dry-run` with these flags, and unpacks what it would upload. */
export async function packageStack(...flags) {
  const folder = mkdtempSync(join(tmpdir(), "betwixt-stack-"));
  const command = [join(ROOT, "dist/cli.cjs"), "deploy", "--dry-run", "--out", ".", ...flags];
  await promisify(execFile)(process.execPath, command, { cwd: folder });
  const files = unzipSync(readFileSync(join(folder, "betwixt.zip")));
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, "code", name)), { recursive: true });
    writeFileSync(join(folder, "code", name), bytes);
  }
  const templateFile = join(folder, "template.json");
  return {
    templateFile,
    template: JSON.parse(readFileSync(templateFile, "utf8")),
    code: join(folder, "code"),
    files: Object.keys(files),
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}

export const asFlags = (settings) =>
  Object.entries(settings).map(([key, value]) => `--set=${key}=${JSON.stringify(value)}`);
