// Jobs under `scheduled/`: when they are due, which extract they take, and whether it is new.
import { posix } from "node:path";
import { isSimulation } from "../../core/jobs/job.ts";
import { namedData, namedOthers, readJob } from "../../core/jobs/job-file.ts";
import { periodSeconds } from "../../core/jobs/period.ts";
import { hashOf } from "../../core/program.ts";
import { InputError } from "../../core/results/errors.ts";
import { digest } from "../../core/rounds/hash.ts";
import { INBOX, MARKER, SCHEDULED, isClutter, isJobFile, keys } from "../../events/keys.ts";
import { type Status, latestRecord } from "../../events/records.ts";
import { type Submission, admit } from "./admit.ts";
import { getData } from "./folders.ts";
import { dataOf, gatherOthers, listJobs, resolveData } from "./inbox.ts";
import { promote } from "./status.ts";
import { type Store, getJson, mapAll } from "./store.ts";

interface JobFile {
  name: string;
  bytes: Uint8Array;
}

/**
 * What a look at a job found. `inputs` hashes the job and its data, or else what was wrong with
 * them.
 */
interface Look {
  status: Status;
  inputs: string;
}

/** The jobs under `scheduled/`. A `.json` file that one of them names is data. */
export async function scheduledJobs(store: Store): Promise<string[]> {
  const names = await listJobs(store, SCHEDULED);
  if (!names.some((name) => name.endsWith(".json"))) return names;
  const named = await mapAll(names, async (name) => {
    const bytes = (await store.get(name))?.bytes;
    const files = bytes ? [namedData(bytes) ?? [], namedOthers(bytes)].flat() : [];
    return files
      .filter((file) => file.endsWith(".json"))
      .map((file) => matcherOf(resolveData(name, file)));
  });
  return names.filter(
    (name, i) => named[i].length > 0 || !named.flat().some((matcher) => matcher.test(name)),
  );
}

/**
 * Opens a run, unless job and data are as they were at the last look: then that look is returned.
 */
export async function reanalyse(
  store: Store,
  file: JobFile,
  time: string,
  last?: Look,
): Promise<Look> {
  if (last?.status.state === "done") await promote(store, last.status);
  const gathering = gatherScheduled(store, file);
  const inputs = await gathering.then(
    // An extract with another name and the same bytes is no news.
    ({ job, data, waitingFor }) => digest({ ...job, data: waitingFor }, data && hashOf(data)),
    (error: unknown) =>
      error instanceof InputError ? digest(error.message) : Promise.reject(error),
  );
  const crashed = last?.status.state === "failed" && last.status.error?.kind === "internal";
  if (last?.inputs === inputs && !crashed) return last;
  return { status: await admit(store, file.name, time, () => gathering), inputs };
}

/**
 * The first time after `now` that is a whole number of periods from `due`, so that late timers
 * cause no drift.
 */
export function nextDue(jobFile: Uint8Array, due: string | undefined, now: string): string {
  let period = 3_600_000;
  try {
    const job = readJob(jobFile, "");
    if (!isSimulation(job) && job.every) period = 1000 * periodSeconds(job.every);
  } catch {
    // The job's status says what is wrong, and an edit makes it due at once.
  }
  const start = Date.parse(due ?? now);
  return new Date(
    start + period * (Math.floor((Date.parse(now) - start) / period) + 1),
  ).toISOString();
}

async function gatherScheduled(store: Store, { name, bytes }: JobFile): Promise<Submission> {
  const checked = readJob(bytes, name);
  if (isSimulation(checked) || checked.every === undefined) {
    throw new InputError({
      file: name,
      cause: "A scheduled job is an analysis that says how often it runs.",
      remedy: "Give `data` and, say, `every: 1 day`; or put the job in the inbox to run it once.",
    });
  }
  const pattern = keyOf(name, dataOf(checked, name)!);
  const others = await gatherOthers(store, checked, "", (file) => keyOf(name, file));
  if ("waitingFor" in others) return { job: checked, ...others };
  const filesBeside = [...(others.others?.values() ?? [])].map((file) => file.name);
  const key = await newestMatch(store, pattern, [name, ...filesBeside]);
  const found = key === undefined ? undefined : await getData(store, key);
  if (key === undefined || !found) return { job: checked, waitingFor: pattern };
  return {
    // As recorded, the job repeats this one run.
    job: { ...checked, every: undefined, data: posix.relative(posix.dirname(name), key) },
    data: { name: key, bytes: found, ...others },
    previous: (await getJson(store, keys.latest(name), latestRecord))?.run ?? null,
  };
}

function keyOf(jobName: string, file: string): string {
  const key = resolveData(jobName, file);
  if ([SCHEDULED, INBOX].some((area) => key.startsWith(area)) && !/^([/\\]|[a-z]+:)/i.test(file))
    return key;
  throw new InputError({
    file: jobName,
    cause: `"${file}" is not under ${SCHEDULED} or ${INBOX}.`,
    remedy: "Give a path relative to the job file.",
  });
}

const WILDCARDS: Record<string, string> = {
  "**/": "(.*/)?",
  "**": ".*",
  "*": "[^/]*",
  "?": "[^/]",
};

function matcherOf(pattern: string): RegExp {
  const source = pattern.replace(
    /\*\*\/?|[*?.+^${}()|[\]\\]/g,
    (sign) => WILDCARDS[sign] ?? `\\${sign}`,
  );
  return new RegExp(`^${source}$`, "u");
}

/** The file or folder written last. Of those written in the same second, the last by name. */
async function newestMatch(
  store: Store,
  pattern: string,
  except: string[],
): Promise<string | undefined> {
  const matcher = matcherOf(pattern);
  const second = (time: Date): number => Math.floor(time.getTime() / 1000);
  const isData = (key: string): boolean =>
    !isClutter(key) && (!isJobFile(key) || (key.endsWith(".json") && pattern.endsWith(".json")));
  const listed = await store.list(/^[^*?]*\//.exec(pattern)![0]);
  // A folder of parts was written when its marker was, and the parts are no extracts of their own.
  const folders = listed
    .filter(({ key }) => posix.basename(key) === MARKER)
    .map((marker) => ({ ...marker, key: posix.dirname(marker.key) }))
    .filter(({ key }) => matcher.test(key));
  const files = listed.filter(
    ({ key }) => !folders.some((folder) => key.startsWith(`${folder.key}/`)),
  );
  return [...files, ...folders]
    .filter(
      ({ key }) =>
        matcher.test(key) && isData(key) && posix.basename(key) !== MARKER && !except.includes(key),
    )
    .sort((a, b) => second(a.modified) - second(b.modified))
    .at(-1)?.key;
}
