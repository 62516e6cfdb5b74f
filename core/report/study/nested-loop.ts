// The nested-loop plot (Rücker and Schwarzer 2014): all scenarios along one axis, in the order of
// nested loops over the parameters, with a step line for each method.
import { groupBy } from "../../collections.ts";
import type { Axis, Figure, Layer } from "../../results/figure.ts";
import type { Performance } from "../../results/rows.ts";
import { formatSetting } from "../../text.ts";

export function nestedLoop(
  series: [name: string, rows: Performance[]][],
  names: string[],
  y: Axis,
): Omit<Figure, "caption"> {
  const rows = series.flatMap(([, own]) => own);
  const parameters = names
    .map((name) => {
      const values = [...new Set(rows.map((row) => row[name]))];
      if (values.every((value) => typeof value === "number")) values.sort((a, b) => a - b);
      return { name, values };
    })
    .filter(({ values }) => values.length > 1)
    .sort((a, b) => a.values.length - b.values.length);
  const codesOf = (row: Performance): number[] =>
    parameters.map(({ name, values }) => values.indexOf(row[name]));
  const scenarios = groupBy(rows, (row) => codesOf(row).join())
    .map(([, [row]]) => codesOf(row))
    .sort((a, b) => a.map((code, k) => code - b[k]).find(Boolean) ?? 0);

  const layers = series.map(([name, own]): Layer => {
    const values = new Map(own.map((row) => [codesOf(row).join(), row.value]));
    const heights = scenarios.map((codes) => values.get(codes.join()) ?? NaN);
    return {
      mark: "line",
      series: name,
      x: heights.flatMap((_, i) => [i, i + 1]),
      y: heights.flatMap((height) => [height, height]),
    };
  });
  const loops = parameters.map(({ name, values }, k) => ({
    name,
    levels: values.map(formatSetting),
    codes: scenarios.map((codes) => codes[k]),
  }));
  return { x: { label: `${scenarios.length} scenarios` }, y, layers, loops };
}
