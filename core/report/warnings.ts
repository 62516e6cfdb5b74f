// A run's warnings for a reader: each said once, the most harmful first.
import { groupBy } from "../collections.ts";
import { listOf, plural } from "../text.ts";
import { type Html, markup } from "./html.ts";
import { fold } from "./tables.ts";

const MOST_SHOWN = 4;

/** In order of harm: there is no number to trust; a number may mislead. Any other comes after. */
const HARMS = [
  /did not converge|no result|infinite|no maximum|failed in/i,
  /covered|misses|dropped|overstate|understate|bias|not hold|do not look|less often|too few/i,
];

/**
 * Warnings that differ only in their method, group or figures are one. `labels` are the methods',
 * and `doubts`, that the file means something else, come first.
 */
export function rankWarnings(
  warnings: string[],
  labels: string[],
  doubts: string[] = [],
): { merged: string[]; others: string[] } {
  const parsed = warnings.map((warning) => {
    const starts = [...labels.flatMap((label) => [`${label}: `, `${label} (`]), 'In the group "'];
    const start = starts.find((each) => warning.startsWith(each));
    const split = start === undefined ? 0 : Math.max(0, warning.indexOf(": ", start.length - 2));
    const harm = HARMS.findIndex((pattern) => pattern.test(warning));
    return {
      warning,
      source: warning.slice(0, split),
      text: warning.slice(split && split + 2),
      rank: doubts.includes(warning) ? -1 : harm < 0 ? HARMS.length : harm,
    };
  });
  const others: string[] = [];
  const merged = groupBy(
    parsed.sort((a, b) => a.rank - b.rank),
    ({ text, source }) => (source ? text.replace(/\d[\d.e+-]*|s\b/g, "") : text),
  ).map(([, own]) => {
    const [same, alike] = [true, false].map((wanted) =>
      own.filter(({ text }) => (text === own[0].text) === wanted),
    );
    others.push(...alike.map(({ warning }) => warning));
    const sources = (some: typeof own): string =>
      listOf(some.flatMap(({ source }) => source.replace(/^In the group /, "group ") || []));
    return `${sources(same) && `${sources(same)}: `}${own[0].text}${alike.length > 0 ? ` Likewise, with other figures, ${sources(alike)}.` : ""}`;
  });
  return { merged, others };
}

export function warningsSection(
  warnings: string[],
  labels: string[],
  doubts?: string[],
): Html | false {
  const { merged, others } = rankWarnings(warnings, labels, doubts);
  const list = (items: string[]): Html =>
    markup`<ul>${items.map((item) => markup`<li>${item}</li>`)}</ul>`;
  const rest = [...merged.slice(MOST_SHOWN), ...others];
  return (
    merged.length > 0 &&
    markup`<section class="warnings"><h2>Warnings</h2>${list(merged.slice(0, MOST_SHOWN))}${rest.length > 0 && fold("More", plural(rest.length, "warning"), list(rest))}</section>`
  );
}
