// osls, which turns serverless.yml into a stack. It is several times the size of betwixt, so it is
// installed on first use, from the lockfile in tool/.
import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { cp, mkdir, mkdtemp, readFile, rename, rm } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { sha256 } from "../../core/rounds/hash.ts";
import { packageFile } from "../files.ts";

/** What the program prints is progress, so it all goes to standard error. */
async function succeeds(command: string, args: string[], options: SpawnOptions): Promise<boolean> {
  const [code] = await once(spawn(command, args, { stdio: ["ignore", 2, 2], ...options }), "close");
  return code === 0;
}

async function installed(): Promise<string> {
  const source = packageFile("infra/deploy/tool");
  const version = sha256(await readFile(join(source, "package-lock.json"))).slice(0, 12);
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "betwixt");
  const folder = join(cache, `osls-${version}`);
  if (existsSync(folder)) return folder;

  console.error(`Installing the deployment tool, once, in ${folder}`);
  await mkdir(cache, { recursive: true });
  const draft = await mkdtemp(`${folder}-`);
  try {
    await cp(source, draft, { recursive: true });
    // On Windows only a shell can start npm. The flags undo what a calling npm may hand down.
    const install = "npm ci --ignore-scripts --no-audit --no-fund --no-dry-run --no-global";
    if (!(await succeeds(install, [], { cwd: draft, shell: true })))
      throw new Error("The deployment tool could not be installed. It needs npm and its registry.");
    await rename(draft, folder).catch((error: unknown) => {
      // Another process may have been first.
      if (!existsSync(folder)) throw error;
    });
    return folder;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

export async function runTool(service: string, ...args: string[]): Promise<void> {
  const program = join(await installed(), "node_modules/osls/bin/serverless.js");
  const env = {
    ...process.env,
    SLS_TELEMETRY_DISABLED: "1",
    SLS_NOTIFICATIONS_MODE: "off",
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
  };
  if (!(await succeeds(process.execPath, [program, ...args], { cwd: service, env })))
    throw new Error(`The deployment tool's \`${args[0]}\` failed, for the reason above.`);
}
