// Installs other people's stand-ins for AWS from conda-forge, unless that is done already.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const PACKAGES = [
  ...["python=3.12", "cfn-lint=1.47.1", "seaweedfs=4.18", "moto=5.1.22"],
  // For moto's interpreter of state machines.
  ...["antlr4-python3-runtime", "jsonpath-ng", "docker-py"],
];
const FOLDER = fileURLToPath(new URL("../../.cache/platform", import.meta.url));

export const program = (name) => join(FOLDER, "bin", name);

export function setup() {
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
