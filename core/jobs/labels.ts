// Words for the report: the job's `labels`, and by default the file's variable labels.
import { isMissing, toLabel } from "../data/cells.ts";
import { Input } from "../data/input.ts";
import { nameKey } from "../data/roles.ts";
import type { Table } from "../data/table.ts";
import { unlessRefused } from "../results/errors.ts";
import type { Axis, Figure } from "../results/figure.ts";
import type { Estimate } from "../results/rows.ts";
import { type Labels, type Words, labelOf, seriesName } from "../results/words.ts";
import { capitalised } from "../text.ts";
import type { Entry } from "./entries.ts";
import type { GroupSample } from "./samples.ts";

const UNITS = /\b(second|minute|hour|day|week|month|year)s\b/i;

/** A job may name a column in any case, as it may elsewhere. */
function labelsOf(table: Table, given: Labels = {}): Labels {
  const labels = new Map(Object.entries(given));
  const byKey = new Map([...labels].map(([name, label]) => [nameKey(name), label]));
  for (const name of table.names.filter((each) => !labels.has(each))) {
    const label = byKey.get(nameKey(name)) ?? table.about?.(name)?.label;
    if (label) labels.set(name, label);
  }
  return Object.fromEntries(labels);
}

/** `sample` is the first that the entry could read. */
export function wordsOf(
  { prepared, step }: Entry,
  sample: GroupSample | undefined,
  rows: Estimate[],
): Words {
  const { table, reading } = prepared;
  const labels = labelsOf(table, reading.labels);
  if (!sample) return { labels };
  const { roles, dated } = sample.record;
  const input = new Input(table, reading);
  const levelsOf = (column: string): string[] =>
    unlessRefused(() => [
      ...new Set([...new Set(input.cells(column))].filter((cell) => !isMissing(cell)).map(toLabel)),
    ]) ?? [];

  const terms = new Set(rows.map(({ term }) => term));
  const references = [...sample.record.columns].flatMap((column): [string, string][] => {
    if (terms.has(column))
      return labelOf(labels, `${column}=1`) && levelsOf(column).sort().join() === "0,1"
        ? [[column, "0"]]
        : [];
    if (![...terms].some((term) => term.startsWith(`${column}=`))) return [];
    const absent = levelsOf(column).filter((level) => !terms.has(`${column}=${level}`));
    const reference =
      absent.length === 1 ? absent[0] : (step.reference as Labels | undefined)?.[column];
    return reference === undefined ? [] : [[column, String(reference)]];
  });

  // A column's own label does not say in which unit its dates have become times.
  const dateUnit = dated ? (reading.unit ?? "days") : undefined;
  const column = roles.time ?? "";
  const time =
    reading.labels?.time ??
    (dateUnit
      ? capitalised(dateUnit)
      : (labelOf(labels, column) ??
        (UNITS.test(column) || /^age$/i.test(column) ? capitalised(column) : undefined)));
  const compared = roles.group ?? (step.standardise as string | undefined);
  return {
    labels,
    by: step.by?.map((name) => input.columnOf(name)),
    compared: compared === undefined ? undefined : { column: compared, levels: levelsOf(compared) },
    references: Object.fromEntries(references),
    time,
    unit: dateUnit ?? UNITS.exec(time ?? "")?.[0].toLowerCase(),
  };
}

/** A figure with the user's words on its axes and in its legend. */
export function withWords(figure: Figure, words: Words): Figure {
  const axis = ({ label, categories, ...rest }: Axis): Axis => ({
    ...rest,
    label: (label === "Time" ? words.time : undefined) ?? labelOf(words.labels, label) ?? label,
    ...(categories && {
      categories: categories.map((name) => labelOf(words.labels, name) ?? name),
    }),
  });
  const layers = figure.layers.map((layer) =>
    layer.series === undefined ? layer : { ...layer, series: seriesName(words, layer.series) },
  );
  return { ...figure, x: axis(figure.x), y: axis(figure.y), layers };
}
