// Words for the report: the job's `labels`, and by default the file's variable labels.
import { nameKey } from "../data/roles.ts";
import type { Table } from "../data/table.ts";
import type { Axis } from "../results/figure.ts";
import type { Presentation } from "../results/fit.ts";

/** By a column's name, by `column=level`, or by `time` for the axis of time. */
export type Labels = Record<string, string>;

/** A job may name a column in any case, as it may elsewhere. */
export function labelsOf(table: Table, given: Labels = {}): Labels {
  const labels = new Map(Object.entries(given));
  const byKey = new Map([...labels].map(([name, label]) => [nameKey(name), label]));
  for (const name of table.names.filter((each) => !labels.has(each))) {
    const label = byKey.get(nameKey(name)) ?? table.about?.(name)?.label;
    if (label) labels.set(name, label);
  }
  return Object.fromEntries(labels);
}

export function labelOf(labels: Labels, name: string): string | undefined {
  return Object.hasOwn(labels, name) ? labels[name] : undefined;
}

/**
 * Figures with the words for their axes. `time` is the label of the axis of time, if it has one.
 */
export function withLabels(
  figures: Presentation["figures"],
  labels: Labels,
  time?: string,
): Presentation["figures"] {
  const axis = ({ label, categories, ...rest }: Axis): Axis => ({
    ...rest,
    label: (label === "Time" ? time : undefined) ?? labelOf(labels, label) ?? label,
    ...(categories && { categories: categories.map((name) => labelOf(labels, name) ?? name) }),
  });
  const relabel = <Plot extends { x: Axis; y: Axis }>(plot: Plot): Plot => ({
    ...plot,
    x: axis(plot.x),
    y: axis(plot.y),
  });
  return figures?.map(relabel);
}
