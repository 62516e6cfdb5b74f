// `npm start`: drops the examples into a folder bucket and runs them.
import { execFileSync } from "node:child_process";

const betwixt = (stdout, ...args) =>
  execFileSync(process.execPath, ["dist/cli.cjs", ...args], {
    stdio: ["ignore", stdout, "inherit"],
  });

betwixt("ignore", "init");
for (const job of ["hepatitis.yaml", "coverage.yaml", "power.yaml"]) {
  console.log(`\n== ${job}`);
  betwixt("inherit", "run", `bucket/inbox/${job}`);
}
console.log(
  "\nbucket/results/index.html links the reports. For your own files, run `npx betwixt watch` and drop them into bucket/inbox/.",
);
