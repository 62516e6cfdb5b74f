// `npm run calibrate [-- word] [--replicates N]`: runs the studies in calibration/ whose path holds
// one of the words, stores their levels beside them, and writes their tables into docs/.
import { parseArgs } from "node:util";
import { simulate } from "../core/library.ts";
import { levelLines, readStudy, storeLevels, studyFiles } from "./calibration/store.ts";
import { writeReference } from "./reference.ts";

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
  const { performance, warnings } = simulate(study);
  storeLevels(file, levelLines(study, performance));
  for (const warning of warnings) console.log(`  ${warning}`);
}
writeReference();
