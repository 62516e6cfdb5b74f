// A scheduled job's estimates, extract by extract.
import { DAY_MS } from "../data/durations.ts";
import type { Turnover } from "../jobs/extracts/drift.ts";
import type { Figure, Layer } from "../results/figure.ts";
import { listOf, plural } from "../text.ts";
import { type Html, markup } from "./html.ts";
import { drawPanels } from "./plots/plot.ts";
import type { TrendPoint } from "./trend-points.ts";

/** A panel for each estimate of this run, which is among the points. */
export function trendSection(points: TrendPoint[], run: string): Html | false {
  if (points.length < 2) return false;
  const own = points.find((point) => point.run === run)!;
  const days = points.map(({ time }) => (Date.parse(time) - Date.parse(points[0].time)) / DAY_MS);
  const [first, last] = [points[0], points.at(-1)!].map(({ time }) => time.slice(0, 10));
  const [unit, length] = days.at(-1)! > 21 ? ["Weeks", 7] : ["Days", 1];
  const x = days.map((day) => day / length);
  const panels = Object.keys(own.values).map((title): Omit<Figure, "caption"> => {
    const [y, low, high] = [0, 1, 2].map((k) =>
      points.map(({ values }) => values[title]?.[k] ?? NaN),
    );
    const layers: Layer[] = [
      { mark: "band", x, low, high },
      { mark: "line", x, y },
      { mark: "dots", x, y },
      { mark: "rule", x: x[points.indexOf(own)] },
    ];
    return { title, x: { label: `${unit} from ${first}` }, y: { label: "" }, layers };
  });
  return markup`<h2>By extract</h2>${drawPanels({
    title: "",
    caption: `Each estimate with its limits, in ${plural(points.length, "extract")} from ${first} to ${last}. The dashed line marks this one. The bucket's history/ has every row.`,
    panels,
  })}`;
}

export function turnoverSentence({ added, removed, changed, newEvents }: Turnover): Html {
  const counts = [`${added} added`, `${removed} removed`];
  if (changed !== null) counts.push(`${changed} changed`);
  if (newEvents !== null) counts.push(`${newEvents} with a new event`);
  return markup`<p>Subjects: ${listOf(counts)}.</p>`;
}
