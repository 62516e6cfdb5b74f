// Installs other people's stand-ins for AWS from conda-forge, and Debian's Slurm, unless that is done.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const PACKAGES = [
  ...["python=3.12", "cfn-lint=1.47.1", "seaweedfs=4.18", "moto=5.1.22"],
  // For moto's interpreter of state machines.
  ...["antlr4-python3-runtime", "jsonpath-ng", "docker-py"],
];
const SLURM = ["slurmctld", "slurmd", "slurm-client", "munge"];
const SLURM_PROGRAMS = ["sbin/slurmctld", "sbin/slurmd", "bin/sbatch", "sbin/munged"];
const FOLDER = fileURLToPath(new URL("../../.cache/platform", import.meta.url));

export const program = (name) => join(FOLDER, "bin", name);

export function setup() {
  installStandIns();
  installSlurm();
}

/** Its services do not start by themselves, since the packages bring no configuration. */
function installSlurm() {
  if (SLURM_PROGRAMS.every((path) => existsSync(`/usr/${path}`))) return;
  const root = process.getuid() === 0 ? [] : ["sudo"];
  try {
    for (const args of [["update"], ["install", "--yes", "--no-install-recommends", ...SLURM]])
      execFileSync("env", [...root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", ...args], {
        stdio: ["ignore", 2, 2],
      });
  } catch (cause) {
    throw new Error(`These checks need Debian's ${SLURM.join(", ")}.`, { cause });
  }
}

function installStandIns() {
  const record = join(FOLDER, "packages.txt");
  if (existsSync(record) && readFileSync(record, "utf8") === PACKAGES.join()) return;
  rmSync(FOLDER, { recursive: true, force: true });
  const create = ["create", "--yes", "--quiet", "--prefix", FOLDER, "--channel", "conda-forge"];
  try {
    execFileSync("micromamba", [...create, ...PACKAGES], { stdio: ["ignore", 2, 2] });
  } catch (cause) {
    throw new Error("These checks need micromamba, and conda-forge within reach.", { cause });
  }
  writeFileSync(record, PACKAGES.join());
}
