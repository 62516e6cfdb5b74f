// `npm run calibrate [-- word] [--replicates N]`: runs the studies in calibration/ whose path holds
// one of the words, stores their levels beside them, and writes docs/calibration.md.
import { writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { checkJob } from "../core/jobs/check-job.ts";
import type { SimulationJob } from "../core/jobs/job.ts";
import { simulate } from "../core/library.ts";
import { variedNames } from "../core/simulation/scenarios.ts";
import { readStudy, storeLevels, studyFiles } from "./levels.ts";
import { REFERENCE } from "./reference.ts";

const PAGE = "docs/calibration.md";

const { values, positionals: words } = parseArgs({
  options: { replicates: { type: "string" } },
  allowPositionals: true,
});
const files = studyFiles().filter(
  (file) => words.length === 0 || words.some((word) => file.includes(word)),
);
if (files.length === 0) throw new Error(`No study's path holds ${words.join(" or ")}.`);

for (const file of files) {
  console.log(file);
  const study = readStudy(file);
  if (values.replicates) study.replicates = Number(values.replicates);
  const job = checkJob(study) as SimulationJob;
  const { performance, warnings } = simulate(study);
  storeLevels(file, { methods: job.methods, varied: variedNames(job) }, performance);
  for (const warning of warnings) console.log(`  ${warning}`);
  writeFileSync(PAGE, REFERENCE[PAGE]());
}
