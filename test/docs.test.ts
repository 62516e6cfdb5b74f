// The manual's files, jobs and commands are run or checked as they stand.
import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { checkJob } from "../core/jobs/check-job.ts";
import { allMethods } from "../core/methods/registry.ts";
import { createProgram } from "../infra/cli/program.ts";
import { REFERENCE } from "../scripts/reference.ts";
import { fitFile } from "./support/files.ts";
import { CLI, ROOT, betwixt, scratch } from "./support/pipeline.ts";

const read = (file) => readFileSync(join(ROOT, file), "utf8");
const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true })
    .filter((file) => file.endsWith(".md"))
    .map((file) => `docs/${file}`),
];
const blocks = (language) =>
  PAGES.flatMap((page) =>
    [...read(page).matchAll(/^```(\w+)(.*)\n([^]*?)^```/gm)]
      .filter((match) => match[1] === language)
      .map(([, , words, text]) => ({ page, words: words.split(" ").filter(Boolean), text })),
  );

/** A folder in which the package is installed, with its examples at hand. */
function project() {
  const folder = scratch();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/betwixt"), "junction");
  symlinkSync(join(ROOT, "examples"), join(folder, "examples"), "junction");
  return folder;
}

test.each(Object.keys(REFERENCE))("%s is current (else: npm run docs)", (file) => {
  expect(read(file) === REFERENCE[file]()).toBe(true);
});

test("the sample files read with the methods named", async () => {
  const samples = blocks("csv").filter(({ words }) => words.length > 0);
  expect(samples.length).toBeGreaterThan(5);
  for (const {
    words: [method, ...keys],
    text,
  } of samples) {
    const settings = Object.fromEntries(
      keys.map((key) => key.split("=")).map(([name, value]) => [name, parse(value)]),
    );
    expect((await fitFile(text, settings, method)).estimates.length, text).toBeGreaterThan(0);
  }
});

test("jobs and entries of `methods` are valid", () => {
  const own = ({ page }) => !/plugins|own-method/.test(page);
  const jobs = blocks("yaml")
    .filter(own)
    .map(({ text }) => parse(text))
    .filter((job) => job?.methods);
  const entries = [...read("docs/other-software.md").matchAll(/`(\{ method: .*?\})`/g)].map(
    ([, entry]) => ({
      methods: [parse(entry)],
    }),
  );
  expect(Math.min(jobs.length, entries.length)).toBeGreaterThan(1);
  for (const job of [...jobs, ...entries])
    expect(() => checkJob(job), JSON.stringify(job)).not.toThrow();
});

test("the guide to choosing names every method", () => {
  for (const { name } of allMethods()) expect(read("docs/choosing.md")).toContain(`\`${name}\``);
});

test("commands and programs marked to run do run", () => {
  const folder = project();
  for (const line of blocks("sh")
    .filter(({ words }) => words.includes("run"))
    .flatMap(({ text }) => text.trim().split("\n"))) {
    const args = line
      .replace(/^(npx )?betwixt | +#.*/g, "")
      .split(" ")
      .map((word) => word.replaceAll("'", ""));
    expect(betwixt(folder, ...args).status, line).toBe(0);
  }
  for (const { text } of blocks("js").filter(({ words }) => words.includes("run"))) {
    writeFileSync(join(folder, "main.mjs"), text);
    expect(
      spawnSync(process.execPath, ["main.mjs"], { cwd: folder, encoding: "utf8" }),
    ).toMatchObject({
      status: 0,
      stderr: "",
    });
  }
});

const hasModule = (...command) => spawnSync(command[0], command.slice(1)).status === 0;

test.for([
  ["r", "Rscript", ["-e", "1"]],
  ["python", "python3", ["-c", "import pandas"]],
])("the recipe in %s reads a result", ([language, interpreter, probe], { skip }) => {
  skip(process.platform === "win32" || !hasModule(interpreter, ...probe), `needs ${interpreter}`);
  const folder = project();
  symlinkSync(CLI, join(folder, "betwixt"));
  const [{ text }] = blocks(language).filter(({ words }) => words.includes("run"));
  writeFileSync(join(folder, "recipe"), text);
  const env = { ...process.env, PATH: `${folder}:${process.env.PATH}` };
  const { status, stdout } = spawnSync(interpreter, ["recipe"], {
    cwd: folder,
    env,
    encoding: "utf8",
  });
  expect(status).toBe(0);
  expect(stdout).toMatch(/group=GE +1\.97/);
});

test("no page is over 500 lines", () => {
  for (const page of PAGES) expect(read(page).split("\n").length, page).toBeLessThan(501);
});

test("every other command and flag exists", () => {
  const program = createProgram();
  for (const [line, name, rest] of PAGES.flatMap((page) => [
    ...read(page).matchAll(/(?:^|`|\$ |npx )betwixt ([a-z]+)([^`\n#]*)/gm),
  ])) {
    const command = program.commands.find((each) => each.name() === name);
    // A sentence may start with the product's name too.
    if (!command && !rest.includes("--")) continue;
    const flags = [...command.options, ...program.options].map(({ long }) => long);
    for (const flag of rest.match(/--[a-z-]+/g) ?? [])
      expect([...flags, "--help"], line).toContain(flag);
  }
});

test("links lead somewhere", () => {
  for (const page of PAGES) {
    for (const [, target] of read(page).matchAll(/\]\((?!https?:|#)([^)#\s]+)[^)\s]*\)/g))
      expect(existsSync(join(ROOT, dirname(page), target)), `${page}: ${target}`).toBe(true);
  }
});
