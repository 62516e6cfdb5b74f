// `npm start`: drops three examples into a folder bucket and runs them.
import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";

const JOBS = ["hepatitis.yaml", "coverage.yaml", "power.yaml"];

for (const file of ["data/hepatitis-a.parquet", ...JOBS])
  cpSync(`examples/${file}`, `bucket/inbox/${file}`, { force: false });
for (const job of JOBS) {
  console.log(`\n== ${job}`);
  execFileSync(process.execPath, ["dist/cli.js", "run", `bucket/inbox/${job}`], { stdio: "inherit" });
}
console.log(
  "\nOpen the reports in a browser. To analyse your own files, run `npx betwixt watch` and drop them into bucket/inbox/.",
);
