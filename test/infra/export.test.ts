import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { strFromU8, unzipSync } from "fflate";
import { expect, test } from "vitest";
import { ROOT, betwixt, scratch } from "../support/pipeline.ts";

const ODD = "50% & <b>|\\input{x}_*";
const RELEASED = join(ROOT, "test/fixtures/format-1/results");

test("a job writes every format beside its report, and users' text stays text in each", () => {
  const folder = scratch({
    "data.csv": "left,right,group\n0,2,a\n1,3,a\n2,,a\n1,4,b\n3,5,b\n4,,b\n",
    "job.json": JSON.stringify({
      data: "data.csv",
      labels: { "group=a": ODD },
      export: ["docx", "latex", "markdown", "svg", "png", "pdf"],
      methods: ["logrank"],
    }),
  });
  const { stdout, stderr } = betwixt(folder, "run", "job.json", "--workers", "1");
  const run = join(folder, /^Report: (.*)report.html$/m.exec(stdout)?.[1] ?? stderr);
  const file = (name) => readFileSync(join(run, name));

  expect(strFromU8(unzipSync(file("tables.docx"))["word/document.xml"])).toContain(
    ">50% &amp; &lt;b&gt;|\\input{x}_*<",
  );
  expect(String(file("tables.tex"))).toContain(
    "Group & 50\\% \\& \\textless{}b\\textgreater{}\\textbar{}\\textbackslash{}input\\{x\\}\\_{*} & group = b & All",
  );
  expect(String(file("tables.md"))).toContain(
    "| Group | 50% \\& \\<b\\>\\|\\\\input\\{x\\}\\_\\* | group = b | All |",
  );
  expect(String(file("tables.md"))).toContain("| Events | 2 (67%) | 2 (67%) | 4 (67%) |");
  expect(String(file("figure-1.svg"))).toMatch(
    /^<svg xmlns=.* width="180mm".*>50% &#38; &#60;b&#62;/,
  );
  // 180 mm at 600 dots an inch, and in points.
  expect(file("figure-1.png").readUInt32BE(16)).toBe(4252);
  expect(String(file("figure-1.pdf"))).toContain("/MediaBox [0 0 510.236");

  expect(betwixt(folder, "export", run, "--format", "docx", "--out", "again.docx").status).toBe(0);
  expect(readFileSync(join(folder, "again.docx")).equals(file("tables.docx"))).toBe(true);
});

test("runs that the first release stored still export", () => {
  const [folder, run] = [scratch(), join(RELEASED, "analysis.yaml/ecc2affb7fa8880e")];
  const { estimates } = JSON.parse(readFileSync(join(run, "summary.json")));
  const ratio = estimates.find(({ term }) => term === "hazard_ratio");
  betwixt(folder, "export", run, "--format", "markdown");
  expect(readFileSync(join(folder, "tables.md"), "utf8")).toContain(
    `| group (GE) | ${ratio.estimate.toPrecision(3)} (${ratio.lower.toPrecision(3)} to`,
  );

  betwixt(folder, "export", run, "--format", "svg", "--width", "85", "--out", "figures");
  const figures = readFileSync(join(run, "report.html"), "utf8").match(/<figure>/g);
  expect(readdirSync(join(folder, "figures"))).toHaveLength(figures.length);
  expect(readFileSync(join(folder, "figures/figure-1.svg"), "utf8")).toMatch(/width="85mm".*>GE</);

  betwixt(folder, "export", join(RELEASED, "study.json/b8a887a507f96a07"), "--format", "latex");
  expect(readFileSync(join(folder, "tables.tex"), "utf8")).toContain("20 & 0 (0) \\\\");
});

test("what is no finished run is refused", () => {
  const { status, stderr } = betwixt(scratch(), "export", ".", "--format", "png");
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining("not the folder of a finished run"),
  ]);
});
