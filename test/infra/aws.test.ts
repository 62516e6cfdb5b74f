import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { Random } from "../../core/numeric/probability/random.ts";
import { keys } from "../../events/keys.ts";
import { listStatuses } from "../../functions/shared/status.ts";
import { mapAll } from "../../functions/shared/store.ts";
import { FolderStore } from "../../infra/stores/folder.ts";
import { BUCKET, Cloud, sample } from "../support/aws/cloud.ts";
import { Functions, lambdaError } from "../support/aws/functions.ts";
import { mayDo } from "../support/aws/template.ts";
import { asFlags, packageStack, startS3 } from "../support/aws/tools.ts";
import { SAMPLES, SAMPLE_ANSWER, sampleJob } from "../support/formats.ts";
import { ROOT, betwixtAsync as betwixt, scratch } from "../support/pipeline.ts";
import { statesValidator, templateValidator } from "../tools/index.js";

const REMOTE = ["--bucket", `s3://${BUCKET}`];
const FILES = ["summary.json", "summary.csv", "summary.parquet", "manifest.json", "report.html"];

const random = Random.fromSeed(4);
const VISITS = `time,positive,total\n${Array.from({ length: 200 }, (_, i) => `${(i + 1) / 100},${Number(random.uniform() < i / 200)},1\n`).join("")}`;
/** A search for the bandwidth, then the bootstrap. */
const twoRounds = (seed) =>
  `data: visits.csv\nseed: ${seed}\nmethods: [{ method: smle, bandwidth: local, search: { replicates: 400 }, replicates: 400, at: [0.5, 1, 1.5] }]`;
const study = (seed, more = "") =>
  `design: two-arm-visits\nvary: { hazardRatio: [1, 2] }\nreplicates: 50\nseed: ${seed}\nmethods: [logrank]\n${more}`;
const cohort = (end) => `left,right\n0,2\n1,${end}\n3,\n`;

let stack, s3, cloud;
const endpoint = process.env.AWS_ENDPOINT_URL;

beforeAll(async () => {
  // Shards are so short that small jobs fan out, a block to a shard, on any machine.
  [stack, s3] = await Promise.all([
    packageStack(...asFlags({ shardSeconds: 0.003, concurrency: 2, email: "runs@example.org" })),
    startS3(),
  ]);
  cloud = await Cloud.start(stack, s3);
});
afterAll(() => {
  cloud?.stop();
  s3?.stop();
  stack?.remove();
  process.env.AWS_ENDPOINT_URL = endpoint;
});

const text = async (key, store = cloud.store) =>
  Buffer.from((await store.get(key)).bytes).toString("latin1");
const results = (status, store) => mapAll(FILES, (file) => text(keys.result(status, file), store));
const latest = async (name) => JSON.parse(await text(keys.latest(name))).run;
const callsOf = ({ run }, state) =>
  cloud.calls.filter((call) => call.run === run && call.state === state);

/** Drops files into the inbox one by one, and returns the newest status of the first. */
async function drop(files) {
  for (const [name, content] of Object.entries(files)) {
    await cloud.store.put(`inbox/${name}`, content);
    await cloud.idle();
  }
  return (await listStatuses(cloud.store, Object.keys(files)[0])).at(-1);
}

async function expectSameAsLocal(status, files) {
  const folder = scratch(
    Object.fromEntries(Object.entries(files).map(([name, body]) => [`bucket/inbox/${name}`, body])),
  );
  expect(status.error ?? status.state).toBe("done");
  expect(
    await betwixt(folder, "run", `bucket/inbox/${status.name}`, "--workers", "1"),
  ).toMatchObject({
    status: 0,
  });
  expect(await results(status)).toEqual(
    await results(status, new FolderStore(join(folder, "bucket"))),
  );
}

function disturb(faults) {
  cloud.faults = faults;
  onTestFinished(() => void (cloud.faults = {}));
}

describe("the packaged template", () => {
  test("passes the States Language validator", async () => {
    expect((await statesValidator()).default(cloud.definition).errors).toEqual([]);
  });

  test("passes the CloudFormation validator", async () => {
    const { CompositeEngine, TemplateFile } = await templateValidator();
    const engine = new CompositeEngine();
    const { diagnostics } = engine.validateTemplate(new TemplateFile(stack.templateFile));
    engine.free();
    expect(diagnostics.filter(({ severity }) => /FATAL|ERROR/i.test(severity))).toEqual([]);
  });

  test("reads its shard list as AWS's guide to ItemReader has it for a JSON array", () => {
    const { ItemReader, ItemProcessor, MaxConcurrency } = cloud.definition.States.Shards;
    expect(ItemReader).toEqual({
      Resource: "arn:aws:states:::s3:getObject",
      ReaderConfig: { InputType: "JSON" },
      Parameters: { Bucket: BUCKET, "Key.$": "States.Format('{}', $.shardList)" },
    });
    expect([ItemProcessor.ProcessorConfig.Mode, MaxConcurrency]).toEqual(["DISTRIBUTED", 2]);
  });

  test("keeps its bucket, and ships only the bundles", () => {
    expect(stack.template.Resources.Bucket.DeletionPolicy).toBe("Retain");
    expect(
      cloud.resources.Bucket.LifecycleConfiguration.Rules.filter((rule) => rule.ExpirationInDays),
    ).toMatchObject([{ Prefix: "work/" }]);
    expect(stack.files.filter((file) => !file.startsWith("dist/lambda/"))).toEqual([]);
  });
});

describe("the packaged functions", () => {
  test("turn the sample event into the local engine's bytes, for a job of two rounds", async () => {
    const files = { "trial/job.yaml": twoRounds(1), "trial/visits.csv": VISITS };
    disturb({ silent: true });
    await drop(files);
    cloud.faults = {};
    cloud.emit(sample("object-created"));
    await cloud.idle();
    const [status] = await listStatuses(cloud.store, "trial/job.yaml");
    await expectSameAsLocal(status, files);
    expect(callsOf(status, "Reduce").length).toBeGreaterThanOrEqual(2);
    expect(callsOf(status, "Shard").length).toBeGreaterThanOrEqual(2);
    expect(await latest("trial/job.yaml")).toBe(status.run);
    expect(cloud.executions.size).toBe(1);
    expect(cloud.notices).toMatchObject([{ run: status.run, state: "done" }]);
    const lines = cloud.functions.logs.trim().split("\n");
    expect(
      lines.map((line) => JSON.parse(line)).filter(({ run }) => run === status.run).length,
    ).toBeGreaterThan(5);
  });

  test("give the same bytes with a fifth of the calls killed or throttled, store errors and events twice", async () => {
    const [calls, doomed, seen] = [new Map(), new Map(), new Set()];
    let requests = 0;
    disturb({
      copies: 2,
      invocation(name) {
        const count = (calls.get(name) ?? 1) + 1;
        calls.set(name, count);
        // A killed function dies at its first, third or fifth request, which is still carried out.
        if (count % 10 === 3) doomed.set(`${name}Role`, 1 + 2 * (doomed.size % 3));
        if (count % 10 === 8)
          throw (seen.add("throttle"), lambdaError("Lambda.TooManyRequestsException"));
      },
      request(caller) {
        const left = doomed.get(caller) - 1;
        if (left >= 0) doomed.set(caller, left);
        const refused = caller === "ShardRole" && requests % 7 === 0 ? "refuse" : undefined;
        const fault =
          left === 0 ? "kill" : { 0: "slow down", 9: "lose answer", 17: refused }[++requests % 25];
        seen.add(fault);
        return fault;
      },
    });
    const files = { "rough/job.yaml": twoRounds(2), "rough/visits.csv": VISITS };
    await expectSameAsLocal(await drop(files), files);
    const simulation = { "rough/study.yaml": study(1) };
    await expectSameAsLocal(await drop(simulation), simulation);
    expect([...seen]).toEqual(
      expect.arrayContaining(["kill", "throttle", "slow down", "lose answer"]),
    );
    expect(await listStatuses(cloud.store, "rough")).toMatchObject([
      { attempt: 1 },
      { attempt: 1 },
    ]);
  });

  test.each(Object.keys(SAMPLES))("read %s", async (file) => {
    const status = await drop({
      [`formats/${file}.yaml`]: sampleJob(file),
      [`formats/${file}`]: SAMPLES[file],
    });
    expect(status.error).toBeUndefined();
    expect(JSON.parse(await text(keys.result(status, "summary.json")))).toEqual(SAMPLE_ANSWER);
  });

  test("go on where a call ran out of time", async () => {
    let short = 2;
    disturb({ invocation: (name) => name === "Reduce" && short-- > 0 && { seconds: 1 } });
    const files = { "hurried.yaml": study(2) };
    const status = await drop(files);
    await expectSameAsLocal(status, files);
    expect(status.round).toBeGreaterThan(1);
  });

  test("give 50 results for 50 files dropped at once", async () => {
    const names = Array.from({ length: 50 }, (_, i) => `many/site ${i}+ü%.csv`);
    await drop({ "many/job.yaml": "methods: [{ method: npmle, interval: none }]" });
    await Promise.all(names.map((name, i) => cloud.store.put(`inbox/${name}`, cohort(4 + i))));
    await cloud.idle();
    const statuses = await listStatuses(cloud.store, "many");
    expect(statuses.map(({ name, state }) => `${state} ${name}`).sort()).toEqual(
      names.map((name) => `done ${name}`).sort(),
    );
    expect(new Set(await mapAll(names, latest)).size).toBe(50);
  });

  test("find a key that is URL-encoded, in either format of event", async () => {
    disturb({ silent: true });
    await drop({ "Zürich A+B 100%.csv": cohort(4), "Malmö 1+1.csv": cohort(4) });
    cloud.faults = {};
    cloud.deliver("IngestLambdaFunction", sample("s3-notification"));
    const event = sample("object-created");
    event.detail.object.key = "inbox/Malm%C3%B6+1%2B1.csv";
    cloud.emit(event);
    await cloud.idle();
    for (const name of ["Zürich A+B 100%.csv", "Malmö 1+1.csv"])
      expect(await listStatuses(cloud.store, name)).toMatchObject([{ state: "done" }]);
  });

  test("do not retry bad input, and keep its cells out of logs, messages and notices", async () => {
    const status = await drop({ "bad.csv": cohort("Patient-Secret") });
    expect(status).toMatchObject({
      state: "failed",
      error: { kind: "input", row: 2, column: "right" },
    });
    expect(status.error.cause).toContain("Patient-Secret");
    expect(callsOf(status, "Plan").length).toBeLessThanOrEqual(1);
    expect(await drop({ "bad.yaml": "methods: [Patient-Secret]" })).toMatchObject({
      state: "failed",
    });
    expect(cloud.notices.slice(-2)).toMatchObject([
      { name: "bad.csv", state: "failed" },
      { name: "bad.yaml", state: "failed" },
    ]);
    expect(cloud.functions.logs + JSON.stringify([cloud.calls, cloud.notices])).not.toContain(
      "Patient-Secret",
    );
  });

  test("refuse a job that would pass its maxCost, before it fans out", async () => {
    const costly = (more) => study(3, more).replace("replicates: 50", "replicates: 100000000");
    for (const [job, where] of [
      [costly("maxCost: 0.01"), /\$0\.01\. .* job/],
      [costly("maxCost: 1000\nparameters: { n: 2000 }"), /\$10\.00\. .* stack/],
    ]) {
      const status = await drop({ "costly.yaml": job });
      expect(status.error.message).toMatch(where);
      expect(callsOf(status, "Shard")).toEqual([]);
    }
  });

  test("say why a shard kept dying, and finish when the file is dropped again", async () => {
    disturb({
      invocation: (name) => name === "Shard" && Promise.reject(lambdaError("Runtime.OutOfMemory")),
    });
    const failed = await drop({ "again.yaml": study(4) });
    expect(failed).toMatchObject({
      state: "failed",
      error: { cause: expect.stringContaining("memory") },
    });
    cloud.faults = {};
    expect(await drop({ "again.yaml": study(4) })).toMatchObject({
      state: "done",
      run: failed.run,
      attempt: 2,
    });
    // The record of a run may be deleted, and its execution's name is still taken.
    await cloud.store.delete(keys.status(failed));
    expect(await drop({ "again.yaml": study(4) })).toMatchObject({ state: "done", attempt: 1 });
  });

  test.each([
    [
      "aborted",
      () => [...cloud.executions.values()].at(-1).abort(),
      { state: "failed", error: { cause: "The execution was stopped." } },
    ],
    [
      "cancelled",
      () => betwixt(".", "cancel", "cancelled.yaml", ...REMOTE),
      { state: "cancelled" },
    ],
  ])("record that a run was %s", async (how, stop, expected) => {
    let stopping;
    disturb({
      invocation: (name) =>
        name === "Plan" &&
        (stopping ??= Promise.resolve().then(async () => {
          await vi.waitUntil(
            async () => (await listStatuses(cloud.store, `${how}.yaml`))[0].execution,
            60_000,
          );
          await stop();
        })),
    });
    expect(await drop({ [`${how}.yaml`]: study(5) })).toMatchObject(expected);
    expect([...cloud.executions.values()].at(-1).status).toBe("ABORTED");
    expect(cloud.notices.at(-1)).toMatchObject({ name: `${how}.yaml`, state: expected.state });
  });

  test("re-analyse on the timer", async () => {
    const fire = async () => {
      cloud.emit({ ...sample("scheduled"), time: cloud.nextTime(86_400) });
      await cloud.idle();
    };
    await cloud.store.put(
      "scheduled/daily.yaml",
      "every: 1 day\ndata: ../inbox/extract-*.csv\nmethods: [{ method: npmle, interval: none }]",
    );
    await cloud.store.put("scheduled/broken.yaml", "every: often");
    await fire();
    for (const day of [1, 2]) {
      await drop({ [`extract-${day}.csv`]: cohort(4 + day) });
      await fire();
    }
    await fire();
    const statuses = await listStatuses(cloud.store, "scheduled/daily.yaml");
    expect(statuses).toMatchObject([{ state: "done" }, { state: "done" }]);
    expect(await text(keys.result(statuses[1], "report.html"))).toContain("What changed");
    expect(cloud.notices.filter(({ name }) => name === "scheduled/broken.yaml")).toHaveLength(1);
  });

  test("find an execution whose end was lost, go on, and tell of an extract that is overdue", async () => {
    const name = "scheduled/dated.yaml";
    const fire = async (time = new Date().toISOString()) => {
      cloud.emit({ ...sample("scheduled"), time });
      await cloud.idle();
    };
    for (const day of [5, 6, 7])
      await cloud.store.put(
        `scheduled/dated/2026-01-0${day}.csv`,
        cohort(day === 6 ? "Patient-Secret" : day),
      );
    await cloud.store.put(
      name,
      "every: 1 week\ndata: dated/{date}.csv\nexpect: { within: 8 days }\nmethods: [{ method: npmle, interval: none }]",
    );
    disturb({
      loseEnds: true,
      async invocation(step) {
        if (step !== "Plan") return;
        const arn = await vi.waitUntil(
          async () => (await listStatuses(cloud.store, name))[0].execution,
          60_000,
        );
        cloud.executions.get(arn).abort();
      },
    });
    await fire();
    expect(await listStatuses(cloud.store, name)).toMatchObject([{ state: "running" }]);
    cloud.faults = {};
    for (let tick = 0; tick < 3; tick++) await fire();
    for (const days of [9, 9.1]) await fire(new Date(Date.now() + days * 86_400_000).toISOString());
    const notices = cloud.notices.filter((notice) => notice.name === name);
    expect(notices.filter(({ state }) => state === "overdue")).toHaveLength(1);
    expect(notices.filter(({ run }) => run)).toMatchObject([
      { state: "failed", date: "2026-01-05", error: { kind: "internal" } },
      { state: "failed", date: "2026-01-06", error: { kind: "input" } },
      { state: "done", date: "2026-01-07", rows: 3, events: 2 },
      { state: "done", date: "2026-01-05", attempt: 2 },
    ]);
    expect(cloud.functions.logs + JSON.stringify(cloud.notices)).not.toContain("Patient-Secret");
    expect(await cloud.store.list(keys.untold())).toEqual([]);
  });

  test("take a key with an empty folder in it", async () => {
    disturb({ silent: true });
    await cloud.store.put("inbox//doubled.csv", cohort(4));
    cloud.faults = {};
    const event = sample("object-created");
    event.detail.object.key = "inbox//doubled.csv";
    cloud.emit(event);
    await cloud.idle();
    expect(cloud.notices.at(-1)).toMatchObject({ name: "/doubled.csv", state: "done" });
  });
});

describe("the command", () => {
  test("submits a job with its data and follows it, to the result that `run` gets on S3", async () => {
    const job = "data: ../data/x.csv\nmethods: [{ method: npmle, interval: none }]";
    for (const end of [4, 5]) {
      const folder = scratch({ "jobs/j.yaml": job, "data/x.csv": cohort(end) });
      const submitted = await betwixt(folder, "submit", "jobs/j.yaml", ...REMOTE, "--json");
      const own = await betwixt(
        folder,
        "run",
        "jobs/j.yaml",
        "--bucket",
        `s3://${BUCKET}/own`,
        "--json",
      );
      expect(submitted).toMatchObject({ status: 0, stdout: own.stdout });
      expect(JSON.parse(own.stdout).estimates).not.toEqual([]);
    }
    const { runs } = JSON.parse(
      (await betwixt(".", "status", "jobs/j.yaml", ...REMOTE, "--json")).stdout,
    );
    expect(runs).toMatchObject([{ state: "done" }, { state: "done" }]);
    expect(await listStatuses(cloud.store, "data/x.csv")).toEqual([]);
  });

  test("submits a study with its pilot data", async () => {
    const folder = scratch({
      "piloted.yaml":
        "design: cohort\npilot: earlier/pilot.csv\nparameters: { n: 40 }\nreplicates: 10\nmethods: [logrank]",
      "earlier/pilot.csv": VISITS,
    });
    const own = await betwixt(folder, "run", "piloted.yaml", "--json");
    expect(JSON.parse(own.stdout).performance).toMatchObject([
      { measure: "rejection", replicates: 10 },
    ]);
    expect(await betwixt(folder, "submit", "piloted.yaml", ...REMOTE, "--json")).toMatchObject({
      status: 0,
      stdout: own.stdout,
    });
    expect(await listStatuses(cloud.store, "earlier/pilot.csv")).toEqual([]);
  });

  test("follows the run that has the `newData` which was submitted, with its job or alone", async () => {
    const forest =
      "{ method: forest, covariates: [x], trees: 2, recursions: 1, at: 1, newData: new.csv }";
    const rows = Array.from({ length: 30 }, (_, i) => `${i % 3},${(i % 3) + 1},${i}\n`);
    const files = {
      "grow.yaml": `data: old.csv\nmethods: [${forest}]`,
      "old.csv": `left,right,x\n${rows.join("")}`,
    };
    for (const [id, submitted] of [
      ["first", "grow.yaml"],
      ["second", "grow.yaml"],
      ["third", "new.csv"],
    ]) {
      const folder = scratch({ ...files, "new.csv": `id,x\n${id},3\n` });
      const { stdout } = await betwixt(folder, "submit", submitted, ...REMOTE, "--json");
      expect(JSON.parse(stdout).estimates).toContainEqual(
        expect.objectContaining({ term: "survival", series: id }),
      );
      await cloud.idle();
    }
  });

  test("exits with 2 when a submitted file is bad", async () => {
    const folder = scratch({ "wrong.csv": cohort("soon") });
    expect(await betwixt(folder, "submit", "wrong.csv", ...REMOTE)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('"soon"'),
    });
  });
});

test("functions that are built with a plugin run its method and design, to the command's bytes", async () => {
  const plugin = join(ROOT, "examples/plugin.ts");
  const own = await packageStack("--plugin", plugin);
  onTestFinished(own.remove);

  const job =
    "design: regular-visits\nparameters: { n: 5000 }\nreplicates: 60\nmethods: [midpoint-mean]";
  expect((await drop({ "own.yaml": job })).error.cause).toContain("There is no");
  const usual = cloud.functions;
  cloud.functions = new Functions(cloud.resources, own.code, cloud.gateway.url);
  onTestFinished(() => {
    cloud.functions.stop();
    cloud.functions = usual;
  });
  const status = await drop({ "own.yaml": job });
  expect(status.error ?? status.state).toBe("done");
  expect(callsOf(status, "Shard")).not.toEqual([]);

  const project = scratch({ "own.yaml": job });
  await betwixt(project, "run", "own.yaml", "--plugin", plugin, "--workers", "1");
  expect(await results(status)).toEqual(
    await results(status, new FolderStore(join(project, "bucket"))),
  );
});

test("in all of that, no event was lost, no message was large, and each function kept to its role", async () => {
  await cloud.idle();
  expect(cloud.deadLetters).toEqual([]);
  expect(cloud.largestMessage).toBeLessThan(256 * 1024);
  expect(cloud.denied).toEqual([]);
  for (const role of Object.keys(cloud.resources).filter((name) => name.endsWith("Role"))) {
    expect(
      cloud.used.some(({ caller }) => caller === role),
      role,
    ).toBe(true);
    for (const action of ["s3:PutObject", "s3:DeleteObject"])
      for (const key of ["inbox/x/status.json", "scheduled/x.yaml"])
        expect(
          mayDo(cloud.resources[role], { action, resource: `arn:aws:s3:::${BUCKET}/${key}` }),
        ).toBe(false);
  }
});
