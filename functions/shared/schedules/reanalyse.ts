// One look at a scheduled job: which extract, if any, gets a run now. `schedule.json` remembers
// what became of each. Runs of one job do not overlap, so that each is held against the one before.
import { DAY_MS } from "../../../core/data/durations.ts";
import { periodSeconds } from "../../../core/jobs/period.ts";
import { hashOf } from "../../../core/program.ts";
import { InputError } from "../../../core/results/errors.ts";
import { digest } from "../../../core/rounds/hash.ts";
import { keys } from "../../../events/keys.ts";
import {
  type ExtractRecord,
  FORMAT,
  type ScheduleRecord,
  type Status,
  scheduleRecord,
} from "../../../events/records.ts";
import { type Submission, admit } from "../admit.ts";
import { latestRun } from "../background.ts";
import { type Extract, stampOf } from "./extracts.ts";
import { conclude, getTrend } from "./history.ts";
import { type ScheduledJob, dateOf, gatherExtract, readScheduled } from "./scheduled.ts";
import { getStatus, isLater } from "../status.ts";
import { type Store, getJson, putJson } from "../store.ts";

export interface Look {
  store: Store;
  name: string;
  time: string;
  /** Someone asks for every extract that the job as it now stands has not analysed. */
  backfill?: boolean;
  /** As if the job were due: what has failed is looked at again. */
  atOnce?: boolean;
  /** Hears of a run before the record does, so that no run is on record and yet forgotten. */
  onOpened?(status: Status): Promise<void>;
}

/** Returns the job's run in progress, or the next that it opens. */
export async function reanalyse(look: Look): Promise<Status | undefined> {
  const { store, name, time } = look;
  const stored = await getJson(store, keys.schedule(name), scheduleRecord);
  const last = stored && (await getStatus(store, { name, run: stored.run }));
  if (last?.state === "running") {
    // It may have been opened by a `run` that was killed.
    await look.onOpened?.(last);
    return last;
  }
  const scheduled = await readScheduled(store, name);
  if (!scheduled) return undefined;

  const record = structuredClone(stored) ?? {
    format: FORMAT,
    job: "",
    inputs: "",
    run: "",
    dueAt: time,
    extracts: {},
  };
  if (last) await noteEnding(store, record, last);
  // A run whose results were deleted is as if it had never been.
  else
    record.extracts = Object.fromEntries(
      Object.entries(record.extracts).filter(([, { run }]) => run !== record.run),
    );
  const opened = await (scheduled instanceof InputError
    ? openOnce(look, record, last, () => Promise.reject(scheduled))
    : openNext(look, record, last, scheduled));
  if (opened) await look.onOpened?.(opened);
  if (JSON.stringify(record) !== JSON.stringify(stored))
    await putJson(store, keys.schedule(name), record);
  return opened;
}

function endingOf({ error, state, drift }: Status): ExtractRecord["ending"] {
  if (state === "cancelled") return state;
  if (error?.kind === "internal") return "crash";
  return error ? "refused" : drift ? "doubtful" : "good";
}

/** Whatever ended the run may have died before it was through. */
async function noteEnding(store: Store, { extracts }: ScheduleRecord, last: Status): Promise<void> {
  const open = Object.values(extracts).find(({ run, ending }) => run === last.run && !ending);
  if (!open) return;
  await conclude(store, last);
  open.ending = endingOf(last);
}

/** A hash of the job and its data, or else of what is wrong with them. Names of files do not count. */
function inputsOf(gathering: Promise<Submission>): Promise<string> {
  return gathering.then(
    ({ job, data, waitingFor }) => digest({ ...job, data: waitingFor }, data && hashOf(data)),
    (error: Error) => (error instanceof InputError ? digest(error.message) : Promise.reject(error)),
  );
}

/** Records that the job is bad, or waits, unless the last look found the same. */
async function openOnce(
  { store, name, time }: Look,
  record: ScheduleRecord,
  last: Status | undefined,
  gather: () => Promise<Submission>,
): Promise<Status | undefined> {
  const gathering = gather();
  const inputs = await inputsOf(gathering);
  if (last && inputs === record.inputs) return undefined;
  const status = await admit(store, name, time, () => gathering, { scheduled: true });
  Object.assign(record, { job: "", inputs, run: status.run });
  return status;
}

async function openNext(
  look: Look,
  record: ScheduleRecord,
  last: Status | undefined,
  scheduled: ScheduledJob,
): Promise<Status | undefined> {
  const { store, name, time, atOnce = false } = look;
  const { extracts, version, hash, job, pattern, forced } = scheduled;
  const newest = extracts.findLast(dateOf) ?? extracts.at(-1);
  if (!newest) return openOnce(look, record, last, () => gatherExtract(store, scheduled));

  // A job that was bad or waiting needs a run, or its newest would go on saying so.
  const wasStuck = !last || last.state === "waiting" || record.job === "";
  const isNew = wasStuck || record.job !== hash;
  const isDue = isNew || !isLater(record.dueAt, time);
  if (isDue) record.dueAt = nextDue(job.every, isNew ? time : record.dueAt, time);
  record.job = hash;
  for (const known of Object.values(record.extracts)) {
    if (atOnce && known.ending === "cancelled") known.ending = "crash";
    if ((isDue || atOnce) && hasFailed(known)) known.retry = true;
  }
  if (wasStuck && newest.key in record.extracts) record.extracts[newest.key].retry = true;

  const isDated = newest.date !== undefined;
  const wanted = isDated
    ? extracts.filter((extract) =>
        wantsDated(record, scheduled, extract, extract === newest || look.backfill),
      )
    : [newest].filter((extract) => isDue || atOnce || isMended(record, scheduled, extract));
  for (const extract of wanted) {
    const gathering = gatherExtract(store, scheduled, extract);
    const inputs = (await inputsOf(gathering)) + (extract.date ?? "") + (forced ?? "");
    const waitingFor = (await gathering.catch(() => undefined))?.waitingFor;
    // An extract that has gone since the listing must not hold up the others.
    if (isDated && waitingFor === pattern) continue;
    if (waitingFor !== undefined) return openOnce(look, record, last, () => gathering);

    const known = isDated ? record.extracts[extract.key] : lastExtract(record, last);
    const seen = { stamp: stampOf(extract), version, inputs };
    const isSame = known?.inputs === inputs;
    if (!isDated) record.extracts = {};
    if (isSame && !isWorthRepeating(known, extract) && !(wasStuck && extract === newest)) {
      record.extracts[extract.key] = { ...known, ...seen, retry: undefined };
      continue;
    }
    const [date, revision] = [dateOf(extract), (known?.revision ?? 0) + Number(!isSame)];
    const more = {
      previous: await runBefore(store, name, date),
      warnings: doubtsAbout(extract, last, time),
    };
    const status = await admit(store, name, time, async () => ({ ...(await gathering), ...more }), {
      scheduled: true,
      extract: extract.key,
      date,
      revision: isDated ? revision : undefined,
    });
    record.extracts[extract.key] = { ...seen, revision, run: status.run };
    Object.assign(record, { inputs, run: status.run });
    return status;
  }
  return undefined;
}

function hasFailed(known?: ExtractRecord): boolean {
  return known?.ending === "refused" || known?.ending === "crash" || known?.ending === "cancelled";
}

/** An edit of the job reaches the extracts that failed, and those that `followsEdits`. */
function wantsDated(
  record: ScheduleRecord,
  { extracts, version }: ScheduledJob,
  extract: Extract,
  followsEdits = false,
): boolean {
  const known = record.extracts[extract.key];
  if (known?.stamp !== stampOf(extract)) return true;
  const isWanted = known.retry ?? (known.version !== version && (followsEdits || hasFailed(known)));
  // A later file of the same date has taken its place.
  return isWanted && extracts.findLast(({ date }) => date === extract.date) === extract;
}

/** Without dates a new file waits until the job is due, unless it may mend the last one. */
function isMended(
  { extracts }: ScheduleRecord,
  { version }: ScheduledJob,
  extract: Extract,
): boolean {
  const [key, known] = Object.entries(extracts).at(0) ?? [];
  const isRewritten = key === extract.key && known?.stamp !== stampOf(extract);
  return hasFailed(known)
    ? isRewritten || key !== extract.key || known?.version !== version
    : isRewritten && known?.ending === "doubtful";
}

/** With the same job and bytes. To write a dated extract again is to ask for another try. */
function isWorthRepeating(known: ExtractRecord, extract: Extract): boolean {
  if (known.ending === "crash" && known.retry) return true;
  return extract.date !== undefined && hasFailed(known) && known.stamp !== stampOf(extract);
}

/** Of a job without dates. The first release recorded only the inputs and the run. */
function lastExtract(
  { extracts, inputs, run }: ScheduleRecord,
  last?: Status,
): ExtractRecord | undefined {
  const released = last && {
    stamp: "",
    version: "",
    inputs,
    revision: 0,
    run,
    ending: endingOf(last),
    retry: true,
  };
  return Object.values(extracts).find((known) => known.run === run) ?? released;
}

/** The good run of the extract before this date, or else of the same; without dates, the latest. */
async function runBefore(store: Store, name: string, date?: string): Promise<string | null> {
  if (date === undefined) return (await latestRun(store, name)) ?? null;
  const points = await getTrend(store, name);
  const before =
    points.findLast(({ time }) => time < date) ?? points.find(({ time }) => time === date);
  return before?.run ?? null;
}

/** A date has a day's grace, for time zones. */
function doubtsAbout({ key, date }: Extract, last: Status | undefined, time: string): string[] {
  if (date !== undefined)
    return Date.parse(date) > Date.parse(time) + DAY_MS
      ? [
          `${key} is dated in the future, so no extract dated before ${date} will become the latest.`,
        ]
      : [];
  return last?.extract !== undefined && key.localeCompare(last.extract, "en", { numeric: true }) < 0
    ? [
        `${key} was written last, and so replaces ${last.extract} as the latest, although its name sorts before that. If the names hold dates, put {date} in \`data\`.`,
      ]
    : [];
}

/**
 * The first time after `now` that is a whole number of periods from `due`, so that late timers
 * cause no drift.
 */
function nextDue(every: string, due: string, now: string): string {
  const [period, start] = [1000 * periodSeconds(every), Date.parse(due)];
  return new Date(
    start + period * (Math.floor((Date.parse(now) - start) / period) + 1),
  ).toISOString();
}
