// Opens reports in Chromium, at the widths of a phone and a desktop. Only `.ci/run` runs it.
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT, betwixt, scratch } from "../support/pipeline.ts";

const HUNDRED_SCENARIOS = {
  design: "two-arm-visits",
  vary: {
    n: [10, 15, 20, 25, 30],
    hazardRatio: [1, 1.25, 1.5, 1.75, 2],
    schedule: ["mixed", "continuous"],
    unequalVisits: [false, true],
  },
  replicates: 20,
  methods: [
    { method: "logrank", label: "sun" },
    { method: "logrank", label: "wilcoxon", scores: "wilcoxon" },
  ],
};

let browser;
beforeAll(async () => {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)),
  );
  browser = await chromium.launch({
    executablePath: candidates.find(existsSync),
    args: ["--disable-quic", "--disable-background-networking"],
  });
});
afterAll(() => browser?.close());

async function expectSound(file) {
  const url = pathToFileURL(file).href;
  const page = await browser.newPage();
  const faults = [];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on(
    "request",
    (request) => request.url() !== url && faults.push(`request for ${request.url()}`),
  );
  await page.goto(url);
  for (const width of [375, 1200]) {
    await page.setViewportSize({ width, height: 800 });
    expect(
      await page.evaluate("document.documentElement.scrollWidth"),
      "the page must not scroll sideways",
    ).toBe(width);
    expect(await page.evaluate(clippedLabels), `labels clipped at ${width}`).toEqual([]);
  }
  expect(await page.innerText("main")).not.toMatch(/NaN|undefined|\[object/);
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate("axe.run({ preload: false })");
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
  expect(faults).toEqual([]);
  await page.close();
}

function clippedLabels() {
  const outside = (text) => {
    const [own, plot] = [text, text.closest("svg")].map((element) =>
      element.getBoundingClientRect(),
    );
    return own.width > 0 && (own.left < plot.left - 2 || own.right > plot.right + 2);
  };
  return [...globalThis.document.querySelectorAll("svg text")]
    .filter(outside)
    .map((text) => text.textContent);
}

async function expectReport(folder, job) {
  const { status, stdout, stderr } = betwixt(folder, "run", job);
  expect(status, stderr).toBe(0);
  await expectSound(join(folder, /^Report: (.*)$/m.exec(stdout)[1]));
  await expectSound(join(folder, "bucket/results/index.html"));
}

const examples = readdirSync(join(ROOT, "examples")).filter(
  (file) =>
    file.endsWith(".yaml") &&
    !readFileSync(join(ROOT, "examples", file), "utf8").includes("--plugin"),
);

test.each(examples)(
  "the example %s runs, and its report is sound",
  { timeout: 600_000 },
  async (file) => {
    const path = join(ROOT, "examples", file);
    const folder = scratch();
    const job = parse(readFileSync(path, "utf8"));
    if (!job.design || job.solve || job.precision || job.pilot) return expectReport(folder, path);
    // How a report looks does not depend on the number of replicates.
    writeFileSync(join(folder, "job.json"), JSON.stringify({ ...job, replicates: 20 }));
    await expectReport(folder, "job.json");
  },
);

test("a study of 100 scenarios", () =>
  expectReport(scratch({ "job.json": JSON.stringify(HUNDRED_SCENARIOS) }), "job.json"));
