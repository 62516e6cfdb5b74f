// A year of weekly extracts through the handlers, on a virtual clock, with everything going wrong.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { fit } from "../../core/library.ts";
import { Random } from "../../core/numeric/probability/random.ts";
import * as report from "../../core/report/report.ts";
import { toCsv } from "../../core/report/summary.ts";
import { explain } from "../../events/aws.ts";
import { keys } from "../../events/keys.ts";
import { fail } from "../../functions/fail.ts";
import { oversee } from "../../functions/oversee.ts";
import { plan } from "../../functions/plan.ts";
import { reduce } from "../../functions/reduce.ts";
import { schedule } from "../../functions/schedule.ts";
import { attend } from "../../functions/shared/operator.ts";
import { changeRunning, listStatuses } from "../../functions/shared/status.ts";
import { localContext } from "../../infra/local/engine.ts";
import { MemoryStore } from "../support/memory-store.ts";
import { ROOT, scratch } from "../support/pipeline.ts";
import { duckDb } from "../tools/index.js";

const NAME = "scheduled/registry.yaml";
const METHOD = { family: "exponential", model: "ph", covariates: ["smoker"] };
const JOB = {
  every: "1 week",
  data: "extracts/cohort-{date}.*",
  expect: { unique: "id", levels: { smoker: ["no", "yes"] }, shrink: 0.05, within: "8 days" },
  methods: [{ method: "parametric", ...METHOD }],
};
const [HOUR, START] = [3_600_000, Date.parse("2026-01-05")];
const WEEKS = Array.from({ length: 52 }, (_, week) => week);
const dateOf = (week) => new Date(START + week * 168 * HOUR).toISOString().slice(0, 10);

const random = Random.fromSeed(7);
const SUBJECTS = Array.from({ length: 92 }, (_, id) => {
  const smoker = id % 2 ? "yes" : "no";
  return { id, smoker, time: -Math.log(random.uniform()) / (id % 2 ? 0.05 : 0.03) };
});

/** One subject joins each week, and all are tested every fourth. */
const cohort = (week) =>
  SUBJECTS.slice(0, 40 + week).map(({ id, smoker, time }) => {
    const [left, seen] = [4 * Math.floor(time / 4), 20 + week];
    return { id, smoker, left: Math.min(left, seen), right: left + 4 <= seen ? left + 4 : null };
  });
const csv = (rows) => toCsv(["id", "smoker", "left", "right"], rows);

const [LATE, MISSING, MENDED, CUT, DOUBLED, RECODED, FORBIDDEN, RENAMED] = [
  5, 11, 14, 19, 23, 27, 31, 36,
];
/** Executions that die without a word. */
const KILLED = [8, 41];

function fileOf(week) {
  const rows = cohort(week);
  if (week === MENDED) return csv(rows).replace(/\n3,yes,\d+/, "\n3,yes,Patient-Secret");
  if (week === CUT) return csv(rows.slice(0, 20));
  if (week === DOUBLED) return csv([...rows, ...rows]);
  if (week === RECODED) return csv(rows).replaceAll("yes", "Yes");
  return week >= RENAMED ? csv(rows).replace("right", "first_pos") : csv(rows);
}

class Killed extends Error {}

/** The stack's part: executions, their end events, and a topic. */
function simulatedStack(store) {
  const [notices, executions, doomed] = [[], new Map(), new Set(KILLED.map(dateOf))];
  const chance = (share) => random.uniform() < share;
  const seen = { writes: 0, kills: 0, lostEnds: 0 };

  /** A function may be killed at any write, before or after it lands. It is tried `tries` times. */
  async function invoke(handler, tries) {
    for (let left = tries; left > 0; left--) {
      let isDead = false;
      const mortal =
        (write) =>
        async (...args) => {
          if (isDead) throw new Killed();
          seen.writes++;
          isDead = (tries === 1 || left > 1) && chance(0.04);
          const result = isDead && chance(0.5) ? undefined : await write(...args);
          if (isDead) throw (seen.kills++, new Killed());
          return result;
        };
      const own = { ...store, put: mortal(store.put), delete: mortal(store.delete) };
      try {
        return await handler(
          localContext(own, 1),
          operatorOf(own, () => isDead),
        );
      } catch (error) {
        if (!(error instanceof Killed)) throw error;
      }
    }
  }

  const operatorOf = (own, isDead) => ({
    async start(status) {
      const execution = `${status.run}-${status.attempt}`;
      if (!executions.has(execution)) executions.set(execution, { status });
      return changeRunning(own, status, { execution });
    },
    endOf: async ({ execution }) => executions.get(execution)?.ending,
    tell: async (notice) => void (isDead() || notices.push(notice)),
  });

  async function execute(execution) {
    const { name, run, attempt, date } = execution.status;
    const message = { name, run, attempt };
    execution.ending = explain("ABORTED");
    if (doomed.delete(date)) return;
    try {
      for (let state = { ...message, done: false }; !state.done;) {
        const planned = await invoke((context) => plan(state, context), 3);
        state = await invoke((context) => reduce(planned, context), 3);
      }
    } catch ({ message: text, problem }) {
      const error = { kind: problem ? "input" : "internal", message: text, cause: text };
      await invoke((context) => fail({ ...message, error }, context), 3);
    }
    if (chance(0.35)) return void seen.lostEnds++;
    for (let copies = 1 + Number(chance(0.3)); copies > 0; copies--)
      await invoke(async (context, operator) => {
        const status = await fail({ ...message, error: execution.ending }, context);
        await attend(context.store, status, operator);
      }, 1);
  }

  /** Says whether the timer fired and found nothing to do. */
  async function tick() {
    const [writes, copies] = [seen.writes, chance(0.1) ? 0 : 1 + Number(chance(0.2))];
    const event = { time: new Date().toISOString() };
    for (let copy = 0; copy < copies; copy++)
      await invoke(
        (context, operator) =>
          schedule(event, context).finally(() => oversee(event, context, operator)),
        1,
      );
    for (const execution of executions.values()) if (!execution.ending) await execute(execution);
    return copies > 0 && seen.writes === writes;
  }
  return { tick, notices, seen };
}

test("52 weeks end with the right history, the right latest, and a message for each failure", async () => {
  vi.useFakeTimers({ toFake: ["Date"], now: START });
  // Drawing would take most of the time. schedule.test.ts reads real reports.
  vi.spyOn(report, "renderReport").mockReturnValue("");
  onTestFinished(() => void vi.useRealTimers().restoreAllMocks());
  const store = new MemoryStore();
  const { tick, notices, seen } = simulatedStack(store);
  const keyOf = (week) =>
    `scheduled/extracts/cohort-${week % 2 ? dateOf(week).replaceAll("-", "") : dateOf(week)}.csv`;
  const json = async (key) => JSON.parse(new TextDecoder().decode((await store.get(key)).bytes));
  const latestDate = async () => (await json(keys.latest(NAME))).date;
  const settle = async (week, hour) => {
    vi.setSystemTime(START + (168 * week + hour) * HOUR);
    for (let ticks = 0; !(await tick()); ticks++) {
      expect(ticks).toBeLessThan(50);
      vi.setSystemTime(Date.now() + HOUR / 12);
    }
  };

  await store.put(NAME, JSON.stringify(JOB));
  store.forbidden.add(keyOf(FORBIDDEN));
  const refused = [MENDED, CUT, DOUBLED, RECODED, FORBIDDEN, RENAMED, RENAMED + 1];
  for (const week of WEEKS) {
    vi.setSystemTime(START + 168 * week * HOUR);
    if (week !== LATE && week !== MISSING) await store.put(keyOf(week), fileOf(week));
    await settle(week, 1);
    const good = WEEKS.findLast(
      (each) => each <= week && ![LATE, MISSING, ...refused].includes(each),
    );
    if (!KILLED.includes(week)) expect(await latestDate(), `week ${week}`).toBe(dateOf(good));

    if (week === LATE + 2) await store.put(keyOf(LATE), fileOf(LATE));
    if (week === MENDED) await store.put(keyOf(week), csv(cohort(week)));
    if (week === RENAMED + 1)
      await store.put(NAME, JSON.stringify({ ...JOB, rename: { first_pos: "right" } }));
    await settle(week, 30);
    if ([LATE + 2, MENDED, RENAMED + 1].includes(week))
      expect(await latestDate()).toBe(dateOf(week));
  }
  expect(Math.min(seen.kills / 4, seen.lostEnds)).toBeGreaterThan(4);

  const statuses = await listStatuses(store, NAME);
  expect(statuses.filter(({ state }) => state !== "done" && state !== "failed")).toEqual([]);
  expect(await store.list(keys.untold())).toEqual([]);
  expect(await latestDate()).toBe(dateOf(51));

  const told = (state, field) =>
    [...new Set(notices.filter((each) => each.state === state).map((each) => each[field]))].sort();
  expect(told("failed", "date")).toEqual([...refused, ...KILLED].map(dateOf).sort());
  for (const { run, attempt, state } of statuses)
    expect(notices).toContainEqual(expect.objectContaining({ run, attempt, state }));
  expect(told("overdue", "since").map((time) => time.slice(0, 10))).toEqual(
    [LATE - 1, MISSING - 1].map(dateOf),
  );
  expect(notices.length).toBeLessThan(statuses.length + 15);
  expect(JSON.stringify(notices)).not.toMatch(/Secret|Yes/);

  const files = await store.list("history/");
  const folder = scratch(
    Object.fromEntries(
      await Promise.all(files.map(async ({ key }) => [key, (await store.get(key)).bytes])),
    ),
  );
  expect(files.filter(({ key }) => !key.endsWith(".parquet"))).toEqual([]);
  const database = await (await (await duckDb()).DuckDBInstance.create()).connect();
  onTestFinished(() => database.closeSync());
  const select = async (sql) =>
    (
      await database.runAndReadAll(sql.replaceAll("'history/", `'${folder}/history/`))
    ).getRowObjectsJson();
  const manual = readFileSync(join(ROOT, "docs/schedules.md"), "utf8");
  const [query, athena] = [...manual.matchAll(/```sql\n([^]*?)```/g)].map(([, sql]) => sql);

  const analysed = WEEKS.filter(
    (week) => ![MISSING, CUT, DOUBLED, RECODED, FORBIDDEN].includes(week),
  );
  expect(await select(query)).toEqual(
    analysed.map((week) => {
      const rows = cohort(week);
      const { estimate, lower, upper } = fit("parametric", rows, METHOD).estimates.find(
        ({ term, series }) => term === "hazard_ratio" && series === "smoker=yes",
      );
      const events = rows.filter(({ right }) => right !== null).length;
      return {
        date: dateOf(week),
        hazard_ratio: estimate,
        lower,
        upper,
        rows: rows.length,
        events,
      };
    }),
  );
  // Each good extract was analysed once, and every run has its row.
  expect(statuses.filter(({ state }) => state === "done")).toHaveLength(analysed.length);
  expect(await select("SELECT run, state FROM 'history/runs/*.parquet' ORDER BY run")).toEqual(
    statuses.map(({ run, state }) => ({ run, state })).sort((a, b) => (a.run < b.run ? -1 : 1)),
  );
  expect((await json(keys.trend(NAME))).points.map(({ time }) => time)).toEqual(
    analysed.map(dateOf),
  );

  for (const [, table, columns] of athena.matchAll(/TABLE (\w+) \(([^)]*)\)/g)) {
    const spelt = { VARCHAR: "string", INTEGER: "int" };
    const found = await select(`DESCRIBE SELECT * FROM 'history/${table}/*.parquet'`);
    expect(columns.trim().split(/,\s*/)).toEqual(
      found.map(
        ({ column_name: name, column_type: type }) =>
          `\`${name}\` ${spelt[type] ?? type.toLowerCase()}`,
      ),
    );
  }
});
