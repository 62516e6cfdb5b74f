// Installs from the lockfile unless that is done already, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const json = (path) => JSON.parse(readFileSync(path, "utf8"));
const { dependencies, devDependencies } = json("package.json");
const locked = json("package-lock.json").packages;

const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
  const folder = `node_modules/${name}`;
  return (
    existsSync(`${folder}/package.json`) && json(`${folder}/package.json`).version === locked[folder]?.version
  );
});
if (!installed)
  execSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", { stdio: ["ignore", 2, 2] });
