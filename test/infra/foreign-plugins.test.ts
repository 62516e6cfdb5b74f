import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { hasPython, hasR } from "../support/interpreters.ts";
import { ROOT, betwixt, scratch } from "../support/pipeline.ts";

const DATA = 'left,right,arm,dose\n0.1,2,"é ""b""",1\n1,,a,\n0.30000000000000004,3,a,2\n';
const STUDY = JSON.stringify({
  design: "cohort",
  parameters: { n: 10 },
  replicates: 30,
  methods: ["own"],
});

// The same plugin twice: it reports what it was given, and misbehaves on some seeds.
const LANGUAGES = [
  {
    file: "own.R",
    isThere: hasR,
    code: `defaults <- list(times = 2, chaos = TRUE)
analyse <- function(data, options, seed) {
  cat("chatter")
  if (options$chaos && seed %% 16 == 0) tools::pskill(Sys.getpid(), tools::SIGKILL)
  if (options$chaos && seed %% 16 %in% 1:4) stop("no luck")
  if (options$chaos) return(data.frame(term = "draw", estimate = runif(1)))
  warning("mind this")
  data.frame(term = "left", series = data$arm, estimate = options$times * data$left, upper = data$right, se = data$dose)
}`,
  },
  {
    file: "own.py",
    isThere: hasPython,
    code: `import os, random, warnings; defaults = {"times": 2, "chaos": True}
def analyse(data, options, seed):
    print("chatter", end="")
    if options["chaos"] and seed % 16 == 0: os.kill(os.getpid(), 9)
    if options["chaos"] and 1 <= seed % 16 <= 4: raise ValueError("no luck")
    if options["chaos"]: return [{"term": "draw", "estimate": random.random()}]
    warnings.warn("mind this")
    left = [options["times"] * each for each in data["left"]]
    return {"term": "left", "series": data["arm"], "estimate": left, "upper": data["right"], "se": data["dose"]}`,
  },
];

describe.each(LANGUAGES)("$file", ({ file, code, isThere }) => {
  test.runIf(isThere)("gets every bit of the data, and its printing spares --json", () => {
    const folder = scratch({ [file]: code, "data.csv": DATA });
    const flags = ["--set", "chaos=false", "--set", "times=1", "--json", "--plugin", file];
    const { stdout, stderr } = betwixt(folder, "fit", "own", "data.csv", ...flags);
    expect(stderr).toContain("chatter");
    expect(JSON.parse(stdout)).toMatchObject({
      estimates: [
        { series: 'é "b"', estimate: 0.1, upper: 2, se: 1 },
        { series: "a", estimate: 1, upper: "Inf", se: null },
        { series: "a", estimate: 0.30000000000000004, upper: 3, se: 2 },
      ],
      warnings: ["own: mind this"],
    });
  });

  test.runIf(isThere)("errors and crashes are failed replicates, alike on any workers", () => {
    const folder = scratch({ [file]: code, "study.json": STUDY });
    const run = (...flags) =>
      JSON.parse(betwixt(folder, "run", "study.json", "--json", "--plugin", file, ...flags).stdout);
    const result = run("--workers", "1");
    expect(result.warnings.join()).toMatch(new RegExp(`${file}, line 5: .*no luck`));
    expect(result.warnings.join()).toMatch(/ended with SIGKILL/);
    expect(result.performance[0].failed).toBeGreaterThan(1);
    expect(result.performance[0].replicates).toBeGreaterThan(10);
    expect(run("--shards", "2", "--bucket", "other")).toEqual(result);
  });

  test.runIf(isThere)("one that does not load is refused with the cause", () => {
    const folder = scratch({ [file]: "x = 1" });
    const { status, stderr } = betwixt(folder, "methods", "--plugin", file);
    expect(status).toBe(2);
    expect(stderr).toContain("no function `analyse`");
  });
});

test.runIf(hasR)("in the example, survreg and parametric agree on every data set", () => {
  const folder = scratch();
  const job = readFileSync(join(ROOT, "examples/comparison.yaml"), "utf8")
    .replace("replicates: 200", "replicates: 10")
    .replace("[50, 100, 200]", "[100]")
    .replace("[1, 3, 6, 12]", "[6]");
  writeFileSync(join(folder, "job.yaml"), job);
  const plugins = ["survreg.R", "plugin.ts"].flatMap((file) => [
    "--plugin",
    join(ROOT, "examples", file),
  ]);
  const { performance } = JSON.parse(
    betwixt(folder, "run", "job.yaml", "--json", ...plugins).stdout,
  );
  const gaps = performance.filter(
    ({ method, measure }) => method === "survreg" && /^(bias|mse)_difference/.test(measure),
  );
  expect(gaps).toHaveLength(4);
  for (const { value, mcse } of gaps) expect(Math.abs(value) + mcse).toBeLessThan(1e-6);
});
