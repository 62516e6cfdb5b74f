// `tsx scripts/pin-answers.ts <built checkout> <file> [case …]`: stores what a build answers to the released cases.
// With names of cases, only those change: that is how a corrected result gets into a fixture.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { RELEASED_CASES, answerOf } from "../test/support/released-cases.ts";

const [checkout, file, ...names] = process.argv.slice(2);
const { fit } = await import(pathToFileURL(resolve(checkout, "dist/index.js")).href);
const answers = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
for (const { name, method, rows, options } of RELEASED_CASES)
  if (names.length === 0 || names.includes(name))
    answers[name] = answerOf(fit(method, rows(), options));

// A row a line, so that a correction reads well in a diff.
writeFileSync(
  file,
  `${JSON.stringify(answers).replace(/(\[|\},|\],)(?=\{|"[^"]*":\[)/g, "$1\n")}\n`,
);
