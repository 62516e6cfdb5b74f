// How an extract differs from that of the last good run.
import { formatPercent, listOf } from "../../text.ts";
import type { Expectations } from "./expect.ts";
import type { Profile } from "./profile.ts";

/** What the bucket knows of a run's data, beyond the file. */
export interface Background {
  earlier?: Profile;
  /** Doubts about the file's name. */
  warnings?: string[];
  /** Whether to follow each subject from one extract to the next. */
  bySubject?: boolean;
}

/** Numbers of subjects; null for what cannot be told. */
export interface Turnover {
  added: number;
  removed: number;
  changed: number | null;
  newEvents: number | null;
}

/** The shares of rows lost and gained beyond which a change is sharp. A cohort seldom shrinks. */
const [SHARP_FALL, SHARP_RISE] = [0.1, 0.5];

export function driftWarnings(earlier: Profile, now: Profile, expect?: Expectations): string[] {
  const since = `since the last good run (${earlier.file})`;
  const change = (now.rows - earlier.rows) / earlier.rows;
  const rows = `from ${earlier.rows} to ${now.rows}, by ${formatPercent(Math.abs(change), 0)}, ${since}.`;
  const warnings: string[] = [];
  if (-change > (expect?.shrink ?? SHARP_FALL))
    warnings.push(
      `The rows fell ${rows} Check that the extract is whole; \`expect.shrink\` would stop such a run.`,
    );
  if (change > SHARP_RISE)
    warnings.push(
      `The rows rose ${rows} Check that none is there twice; \`expect.unique\` would stop such a run.`,
    );

  const before = new Map(earlier.levels);
  const quoted = (levels: string[]): string =>
    listOf(
      levels.map((level) => `"${level}"`),
      12,
    );
  for (const [column, levels] of now.levels) {
    const old = before.get(column) ?? levels;
    const isReordered = levels[0] !== old[0];
    if (!isReordered && levels.length === old.length && levels.every((each) => old.includes(each)))
      continue;
    const consequence = isReordered
      ? `The first level, which is the reference unless the job names one, is now "${levels[0]}", so estimates may be turned round.`
      : "Estimates may not be comparable.";
    warnings.push(
      `The levels of "${column}" changed from ${quoted(old)} to ${quoted(levels)} ${since}. ${consequence}`,
    );
  }
  return warnings;
}

/** Undefined unless both extracts have ids. */
export function turnoverOf(
  { subjects: old }: Profile,
  { subjects: now }: Profile,
): Turnover | undefined {
  if (!old || !now) return undefined;
  const before = new Map(old.ids.map((id, i) => [id, old.values[i]]));
  const kept = [...now.ids.keys()].filter((i) => before.has(now.ids[i]));
  const hadEvent = new Set(old.withEvent);
  const isComparable = old.columns.join("\0") === now.columns.join("\0");
  return {
    added: now.ids.length - kept.length,
    removed: old.ids.length - kept.length,
    changed: isComparable
      ? kept.filter((i) => before.get(now.ids[i]) !== now.values[i]).length
      : null,
    newEvents:
      old.withEvent && now.withEvent && now.withEvent.filter((id) => !hadEvent.has(id)).length,
  };
}
