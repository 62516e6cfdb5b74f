// Installs from the lockfile unless that is done already, so that `npm start` and `npm test` work on a fresh clone.
// The argument is the folder of another package than the project's own.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

process.chdir(process.argv[2] ?? ".");

const json = (path) => JSON.parse(readFileSync(path, "utf8"));
const { dependencies, devDependencies } = json("package.json");
const locked = json("package-lock.json").packages;

const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
  const folder = `node_modules/${name}`;
  return (
    existsSync(`${folder}/package.json`) &&
    json(`${folder}/package.json`).version === locked[folder]?.version
  );
});
// The last flags undo what `npm pack --dry-run` or `npm install --global` hands down to scripts.
if (!installed)
  execSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund --no-dry-run --no-global", {
    stdio: ["ignore", 2, 2],
  });
