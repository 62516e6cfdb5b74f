// Installs the package as a user would, outside the checkout. It needs the registry, so only `.ci/run` runs it.
import { execFileSync } from "node:child_process";
import { existsSync, lstatSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { SAMPLES, SAMPLE_ANSWER, sampleJob } from "../support/formats.ts";
import { ROOT, scratch } from "../support/pipeline.ts";

const PROGRAM = `
import { type AnalysisResult, InputError, type Study, defineDesign, defineMethod, fit, readTable, run, simulate } from "betwixt";

const table = await readTable("bucket/inbox/data/hepatitis-a.parquet");
const result: AnalysisResult = fit("smle", table, { columns: { time: "age" }, bandwidth: 20, at: [20] });
const study = simulate({ design: "two-arm-visits", replicates: 20, methods: [{ method: "logrank", scores: "wilcoxon" }] });
let refused = false;
try {
  // @ts-expect-error: the types know each method's options
  fit("smle", table, { bandwith: 20 });
} catch (error) {
  refused = error instanceof InputError;
}
console.log(JSON.stringify([table.numRows, result.estimates[0].estimate?.toFixed(6), study.performance[0].replicates, refused]));

export async function neverRun(name: string, loose: Record<string, unknown>, roles: Record<string, string>) {
  // @ts-expect-error: a design's parameters
  simulate({ design: "cohort", parameters: { ratoi: 0.5 }, methods: ["logrank"] });
  // @ts-expect-error: the keys of vary
  await run({ design: "cohort", vary: { m: [50] }, methods: ["logrank"] });
  // @ts-expect-error: roles
  fit("npmle", table, { columns: { tiem: "age" } });
  // @ts-expect-error: a study's roles
  simulate({ design: "cohort", columns: { gruop: "arm" }, methods: [{ method: "logrank" }] });
  // @ts-expect-error: an entry's roles
  await run({ design: "cohort", methods: [{ method: "npmle", columns: { tiem: "age" } }] });
  // @ts-expect-error: a pilot's roles
  await run({ design: "cohort", pilot: { data: "a.csv", columns: { tiem: "age" } }, methods: ["cox"] });
  // What the first release accepted, and ran.
  const study: Study = { design: name, parameters: loose, methods: ["cox"] };
  const event = { law: "weibull", median: 3 };
  simulate(study);
  simulate({ design: name, parameters: { any: 1 }, methods: ["cox"] });
  simulate({ design: "cohort", parameters: loose, vary: { [name]: [1] }, methods: ["cox"] });
  simulate({ design: "cohort", parameters: { event }, vary: { "visits.every": [1] }, methods: ["cox"] });
  simulate({ design: "cohort", vary: {} as Record<string, unknown[]>, scenarios: [loose], methods: ["cox"] });
  const own = defineDesign({ name: "own", parameters: { n: 5 }, generate: () => ({}) });
  simulate({ design: own, parameters: { n: 9 }, methods: ["npmle"] });
  fit("npmle", table, { columns: roles });
  simulate({ design: "cohort", columns: roles, methods: ["cox"] });
  const mine = defineMethod({ name: "mine", analyse: () => ({ estimates: [] }) });
  simulate({ design: "cohort", columns: { dose: "x" }, methods: ["cox", mine] });
  simulate({ design: "cohort", columns: { dose: "x" }, methods: [{ method: mine, label: "a" }] });
  simulate({ design: "cohort", columns: { dose: "x" }, methods: study.methods });
  fit("additive-hazards", table, { covariates: ["x"], columns: { visit3: "third", d1: "a" } });
  const { performance } = await run({ design: "cohort", methods: ["mine"] }, { plugins: ["mine.R"] });
  const { estimates } = await run({ data: "a.csv", columns: { time: "age" }, methods: ["npmle"] });
  return [performance[0].value, estimates[0].estimate];
}
`;

const READER = `
import { fit, readTable } from "betwixt";

const result = fit("npmle", await readTable(process.argv[2]), { interval: "none" });
console.log(JSON.stringify(result, (_, x) => (Math.abs(x) === Infinity ? String(x).slice(0, -5) : x)));
`;

// npm passes its settings to scripts, and they would point the new install back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name),
  ),
);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

// By its script, since on Windows `npm` is a batch file.
const npm = (cwd, ...args) => run(cwd, process.execPath, process.env.npm_execpath, ...args);

/** Both start from what is committed, with nothing installed or built. */
const SOURCES = {
  "npm pack"() {
    const [clone, folder] = [scratch(), scratch()];
    run(clone, "git", "clone", ROOT, ".");
    npm(clone, "pack", "--pack-destination", folder);
    return join(folder, readdirSync(folder)[0]);
  },
  "a git URL": () => `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}`,
};

/** The bytes in a folder. A file with two names, as esbuild's binary has, counts once. */
function sizeOf(folder) {
  const files = readdirSync(folder, { recursive: true })
    .map((name) => lstatSync(join(folder, name), { bigint: true }))
    .filter((entry) => entry.isFile());
  const sizes = new Map(files.map(({ ino, size }) => [ino, Number(size)]));
  return [...sizes.values()].reduce((total, size) => total + size);
}

test.each(Object.keys(SOURCES))(
  "installed from %s, the command and the typed library work",
  { timeout: 900_000 },
  (source) => {
    const folder = scratch({
      "package.json": '{ "type": "module" }',
      "main.ts": PROGRAM,
      "read.js": READER,
    });
    npm(folder, "install", "--engine-strict", SOURCES[source]());
    expect(sizeOf(join(folder, "node_modules"))).toBeLessThan(40e6);
    // The SDK's own dependencies float, and would leave Node 20 behind.
    expect(existsSync(join(folder, "node_modules/@aws-sdk"))).toBe(false);
    const shipped = (path) => join(folder, "node_modules/betwixt", path);
    expect(JSON.parse(readFileSync(shipped("job.schema.json"), "utf8")).title).toMatch(/job/);

    const betwixt = (...args) => npm(folder, "exec", "--no", "--", "betwixt", ...args);
    betwixt("init");
    expect(betwixt("run", "bucket/inbox/hepatitis.yaml")).toMatch(/smle: .*Report: /s);
    expect(
      JSON.parse(
        betwixt("run", "bucket/inbox/power.yaml", "--workers", "2", "--shards", "4", "--json"),
      ).performance.filter(({ measure }) => measure === "rejection"),
    ).toHaveLength(12);

    for (const [file, content] of Object.entries(SAMPLES)) {
      const data = scratch({ [file]: content, "job.yaml": sampleJob(file) });
      const answer = JSON.parse(betwixt("run", join(data, "job.yaml"), "--json"));
      expect(answer, file).toEqual(SAMPLE_ANSWER);
      expect(JSON.parse(run(folder, process.execPath, "read.js", join(data, file))), file).toEqual(
        SAMPLE_ANSWER,
      );
    }

    // What else reads the package's own files, or loads a library late.
    expect(betwixt("methods", "logrank")).toContain("Options:");
    const [study] = readdirSync(shipped("studies")).filter((name) => !name.includes("."));
    expect(betwixt("reproduce", study, "--scale", "0.001", "--tally")).toContain(study);
    const plugin = ["--plugin", shipped("examples/plugin.ts")];
    expect(betwixt("run", shipped("examples/plugin.yaml"), ...plugin)).toContain("midpoint-mean");
    betwixt("deploy", "--dry-run", "--out", "stack", ...plugin);
    const { Resources } = JSON.parse(readFileSync(join(folder, "stack/template.json"), "utf8"));
    expect(Resources.StateMachine.Type).toBe("AWS::StepFunctions::StateMachine");
    expect(existsSync(join(folder, "stack/betwixt.zip"))).toBe(true);

    const types = [
      "--typeRoots",
      join(ROOT, "node_modules/@types"),
      "--types",
      "node",
      "--skipLibCheck",
    ];
    run(
      folder,
      process.execPath,
      join(ROOT, "node_modules/typescript/bin/tsc"),
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      ...types,
      "main.ts",
    );
    expect(JSON.parse(run(folder, process.execPath, "main.js"))).toEqual([
      83,
      "0.552406",
      20,
      true,
    ]);
  },
);
