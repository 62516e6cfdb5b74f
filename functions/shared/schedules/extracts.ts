// The files that a scheduled job's `data` matches.
import { posix } from "node:path";
import { InputError } from "../../../core/results/errors.ts";
import { compareText } from "../../../core/text.ts";
import { INBOX, MARKER, SCHEDULED, isClutter, isJobFile } from "../../../events/keys.ts";
import { resolveData } from "../inbox.ts";
import type { Listed, Store } from "../store.ts";

export interface Extract extends Listed {
  /** What `{date}` matched, as 2026-01-05. It need not be a day of the calendar. */
  date?: string;
}

const WILDCARDS: Record<string, string> = {
  "**/": "(.*/)?",
  "**": ".*",
  "*": "[^/]*",
  "?": "[^/]",
  "{date}": String.raw`(?<date>\d{4}-\d\d-\d\d|\d{8})`,
};

export function isPattern(data: string): boolean {
  return /[*?]|\{date\}/.test(data);
}

export function matcherOf(pattern: string): RegExp {
  const source = pattern
    .replace(/\{date\}|\*\*\/?|[*?.+^${}()|[\]\\]/g, (sign) => WILDCARDS[sign] ?? `\\${sign}`)
    // A date is not the end of a longer number, and a second {date} repeats the first.
    .replaceAll(WILDCARDS["{date}"], (group, at: number, whole: string) =>
      at === whole.indexOf(group) ? String.raw`(?<!\d)${group}` : String.raw`\k<date>`,
    );
  return new RegExp(`^${source}$`, "u");
}

/** The key of a file that a scheduled job names. */
export function keyOf(jobName: string, file: string): string {
  const key = resolveData(jobName, file);
  if ([SCHEDULED, INBOX].some((area) => key.startsWith(area)) && !/^([/\\]|[a-z]+:)/i.test(file))
    return key;
  throw new InputError({
    file: jobName,
    cause: `"${file}" is not under ${SCHEDULED} or ${INBOX}.`,
    remedy: "Give a path relative to the job file.",
  });
}

/** The files and folders that match: by date, then by the second of writing, then by name. */
export async function listExtracts(
  store: Store,
  pattern: string,
  except: string[] = [],
): Promise<Extract[]> {
  const matcher = matcherOf(pattern);
  const second = ({ modified }: Listed): number => Math.floor(modified.getTime() / 1000);
  const isData = (key: string): boolean =>
    !isClutter(key) && (!isJobFile(key) || (key.endsWith(".json") && pattern.endsWith(".json")));
  const listed = await store.list(/^((?!\{date\})[^*?])*\//.exec(pattern)![0]);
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
    .map((entry) => ({
      ...entry,
      date: matcher.exec(entry.key)!.groups?.date?.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3"),
    }))
    .sort((a, b) => compareText(a.date ?? "", b.date ?? "") || second(a) - second(b));
}

/** Changes whenever the file is written again. */
export function stampOf({ size, modified }: Listed): string {
  return `${size} ${modified.getTime()}`;
}
