// The bucket's layout.
import type { Span } from "../core/rounds/spans.ts";
import type { RunMessage, RunRef } from "./messages.ts";

export const INBOX = "inbox/";
export const SCHEDULED = "scheduled/";
export const RESULTS = "results/";
const HISTORY = "history/";
export const WORK = "work/";

/** Spark and its kin leave this file in a folder when they have written all its parts. */
export const MARKER = "_SUCCESS";

/** The file of a run that the next run's data are held against. */
export const PROFILE = "profile.json";

export function isJobFile(name: string): boolean {
  return /\.(ya?ml|json)$/i.test(name);
}

/**
 * Folders, hidden files, and what editors, downloads and Spark leave while they write; and a name
 * that `results/` has taken.
 */
export function isClutter(name: string): boolean {
  return /(^|\/)(\.|~\$|_temporary\/|_(started|committed)_|_(common_)?metadata$)|\/$|(~|\.(tmp|part|crdownload|swp))$|(^|\/)(thumbs\.db|desktop\.ini)$|^index\.html(\/|$)/i.test(
    name,
  );
}

/** The name of a file's runs. A folder `results/index.html` would take the place of the index. */
export function runName(name: string): string {
  return name.replace(/^(?=index\.html(\/|$))/i, "_");
}

export const keys = {
  index: `${RESULTS}index.html`,
  latest: (name: string): string => `${RESULTS}${name}/latest.json`,
  forced: (name: string): string => `${RESULTS}${name}/forced.json`,
  schedule: (name: string): string => `${RESULTS}${name}/schedule.json`,
  /** What the report plots of a scheduled job's runs. */
  trend: (name: string): string => `${RESULTS}${name}/trend.json`,
  /** The last message about an extract that has not come. */
  overdue: (name: string): string => `${RESULTS}${name}/overdue.json`,
  history: (table: "runs" | "estimates", { run }: RunRef): string =>
    `${HISTORY}${table}/${run}.parquet`,
  result: ({ name, run }: RunRef, file: string): string => `${RESULTS}${name}/${run}/${file}`,
  status: (ref: RunRef): string => keys.result(ref, "status.json"),

  /** The checked job and a copy of its data. */
  snapshot: ({ run }: RunRef): string => `work/runs/${run}/snapshot.bin`,
  /** The values of the run's finished rounds. */
  memo: ({ run }: RunRef): string => `work/runs/${run}/memo.bin`,
  /** Which files of earlier studies the run takes tallies from. */
  tallies: ({ run }: RunRef): string => `work/runs/${run}/tallies.bin`,
  shardList: ({ run }: RunRef, hash: string): string => `work/runs/${run}/shards-${hash}.json`,
  /** Notes about one attempt. */
  note: ({ run, attempt }: RunMessage, file: string): string =>
    `work/runs/${run}/attempt-${attempt}/${file}`,
  /** What an attempt has spent: in all, or on one step of the message's round. */
  ledger: (message: RunMessage, step?: string): string =>
    keys.note(message, step === undefined ? "spent/" : `spent/${step}-${message.round ?? 0}/`),

  /** The rows of other runs that the message's round reuses. */
  loans: (message: RunMessage): string => keys.note(message, `loans-${message.round}.bin`),
  /** Why a shard of the message's round was lost. */
  loss: (message: RunMessage): string => keys.note(message, `error-round-${message.round}.json`),
  /** Changes that wait to be written to the index. */
  indexQueue: `${WORK}index/`,

  /** The runs whose end nobody has been told of yet. */
  untold: (ref?: RunRef): string => `${WORK}untold/${ref ? `${ref.run}.json` : ""}`,

  /** For a trial of the store. */
  probe: (id: string): string => `work/probes/${id}`,

  /** Blocks belong to no run: any run that needs the same round finds them. */
  blocks: (round: string): string => `work/blocks/${round}/`,
  span: (round: string, span: Span, extension: "bin" | "parquet"): string =>
    `${keys.blocks(round)}${spanName(span)}.${extension}`,
  /** Names a run whose `replicates/` has taken rows of the round. */
  holder: (round: string, { run }: RunRef): string => `${keys.blocks(round)}${run}.json`,
  replicates: (ref: RunRef): string => keys.result(ref, "replicates/"),
  /** A file there; without a span, how the names of the round's files begin. */
  rows: (ref: RunRef, round: string, span?: Span): string =>
    `${keys.replicates(ref)}${round.slice(0, 12)}-${span ? `${spanName(span)}.parquet` : ""}`,
};

/** Whether we wrote it: a folder that serves as a bucket may have a `work/` of the user's own. */
export function isScratch(key: string): boolean {
  return /^work\/(runs|blocks|probes)\/[\da-f-]{16,}(\/|$)/.test(key);
}

export function runOfWork(key: string): string | undefined {
  return /^work\/runs\/([^/]+)\//.exec(key)?.[1];
}

/** Padded, so that names sort in the order of their replicates. */
function spanName({ first, end }: Span): string {
  return [first, end].map((index) => String(index).padStart(9, "0")).join("-");
}

export function parseSpan(key: string): Span | undefined {
  const match = /(\d+)-(\d+)\.(bin|parquet)$/.exec(key);
  return match ? { first: Number(match[1]), end: Number(match[2]) } : undefined;
}
