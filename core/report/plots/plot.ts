import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { clamp } from "../../numeric/math.ts";
import { finiteRange } from "../../numeric/vectors.ts";
import type { Axis, Figure, Layer, Panels } from "../../results/figure.ts";
import { formatNumber, formatValue, compareText } from "../../text.ts";
import { Html, markup } from "../html.ts";
import { beneathMark, roomBeneath } from "./beneath.ts";
import { MARGIN_ROOM, marginsMark } from "./margins.ts";

// Okabe and Ito's colours, which colour-blind readers can tell apart; the dashes do so in black and
// white.
const COLOURS = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#222222",
  "#8c6d31",
];
const DASHES = ["", "7 4", "2 3", "9 3 2 3", "12 4", "4 4", "1 4"];
/** Each marker, and its outline in a legend. */
const SYMBOLS = [
  ["circle", "M10 6a4 4 0 1 0 8 0a4 4 0 1 0-8 0"],
  ["triangle", "M14 1l5 9h-10z"],
  ["square", "M10 2h8v8h-8z"],
  ["diamond", "M14 0l4 6l-4 6l-4-6z"],
  ["cross", "M12.5 1h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z"],
] as const;
/** The opacities of solid areas, which tell neighbours apart in grey. */
const TONES = [0.9, 0.4, 0.7, 0.25];
const EARLIER = "#aab2bb";
export const HEAT = ["#f7fbff", "#08306b"];
const MOST_PANELS = 51;
const MOST_POINTS = 1500;

interface Pen {
  colour: string;
  dash: string;
  tone: number;
  symbol: (typeof SYMBOLS)[number];
}

/** A model lists its reference level first, but a level should have one pen in all of a report. */
function penOrder(names: string[]): string[] {
  const column = /^[^=,]+ = /.exec(names[0] ?? "")?.[0];
  if (!column || !names.every((name) => name.startsWith(column))) return names;
  const numberOf = (name: string): number => Number(name.slice(column.length));
  return names.toSorted((a, b) => numberOf(a) - numberOf(b) || compareText(a, b));
}

/** A pen for each series, and the legend that says which is which. */
function legendOf(layers: Layer[]): { penOf: (series?: string) => Pen; legend: Html | false } {
  const names = [...new Set(layers.flatMap(({ series }) => series ?? []))];
  const inOrder = penOrder(names);
  const penOf = (series?: string): Pen => {
    const index = series !== undefined ? inOrder.indexOf(series) : names.length > 0 ? -1 : 0;
    return {
      colour: COLOURS[index % COLOURS.length] ?? "#666666",
      dash: DASHES[index % DASHES.length] ?? "",
      tone: TONES[index % TONES.length] ?? TONES[0],
      symbol: SYMBOLS[index % SYMBOLS.length] ?? SYMBOLS[0],
    };
  };
  const keys = names.map(
    (name) =>
      markup`<li>${swatch(
        layers.filter(({ series }) => series === name),
        penOf(name),
      )}${name}</li>`,
  );
  const heat = layers.find((layer) => layer.mark === "heat");
  if (heat) {
    const [low, high] = finiteRange(heat.value).map((value) => formatNumber(value));
    keys.push(
      markup`<li>${heat.label}: ${low} <span class="ramp" style="background:linear-gradient(90deg,${HEAT.join(",")})"></span> ${high}</li>`,
    );
  }
  return { penOf, legend: keys.length > 0 && markup`<ul class="legend">${keys}</ul>` };
}

/** Drawn twice, for wide and narrow screens, since scaling one drawing would shrink its text. */
function fullWidth(figure: Figure, penOf: (series?: string) => Pen): Html {
  return markup`<div class="wide">${drawing(figure, penOf, 760)}</div><div class="narrow">${drawing(figure, penOf, 360)}</div>`;
}

export function drawFigure(figure: Figure): Html {
  const { penOf, legend } = legendOf(figure.layers);
  return markup`<figure>${figure.title && markup`<h3>${figure.title}</h3>`}${legend}
${fullWidth(figure, penOf)}
<figcaption>${figure.caption}</figcaption></figure>`;
}

export function drawPanels({ title, caption, panels }: Panels): Html {
  const shown = panels.slice(0, MOST_PANELS);
  const { penOf, legend } = legendOf(shown.flatMap(({ layers }) => layers));
  const small = shown.length > 1 && !shown[0].y.categories && !shown[0].loops;
  const columns = shown.length === 2 || shown.length === 4 ? 2 : 3;
  const drawn = shown.map((panel) => {
    const figure = { ...panel, caption: [title, panel.title].join(" ") };
    const plot = small
      ? drawing(figure, penOf, columns === 2 ? 370 : 250)
      : fullWidth(figure, penOf);
    return markup`<div>${panel.title && markup`<b>${panel.title}</b>`}${plot}</div>`;
  });
  const cut =
    panels.length > shown.length && ` The first ${shown.length} of ${panels.length} panels.`;
  return markup`<figure>${title && markup`<h3>${title}</h3>`}${legend}
${small ? markup`<div class="panels of-${columns}">${drawn}</div>` : drawn}
<figcaption>${caption}${cut}</figcaption></figure>`;
}

function swatch(layers: Layer[], { colour, dash, tone, symbol }: Pen): Html {
  const has = (mark: Layer["mark"]): boolean => layers.some((layer) => layer.mark === mark);
  const marked = layers.some((layer) => layer.mark === "dots" && !(layer.size && has("line")));
  const shape =
    has("line") || marked
      ? [
          has("line") &&
            markup`<path d="M0 6H28" stroke="${colour}" stroke-width="2" stroke-dasharray="${dash || "none"}"/>`,
          marked && markup`<path d="${symbol[1]}" fill="${colour}"/>`,
        ]
      : markup`<rect x="6" width="16" height="12" fill="${colour}" opacity="${tone}"/>`;
  return markup`<svg width="28" height="12" aria-hidden="true">${shape}</svg>`;
}

function drawing(figure: Figure, penOf: (series?: string) => Pen, width: number): Html {
  const { x, y, layers, caption, margins, atRisk, loops } = figure;
  const beneath = roomBeneath(figure);
  const notes = width > 500 ? y.notes : undefined;
  const longest = Math.max(0, ...(y.categories ?? []).map((name) => name.length));
  const marginLeft = y.categories ? Math.min(24 + 8 * longest, (notes ? 0.36 : 0.45) * width) : 64;
  const room = margins ? MARGIN_ROOM : 0;
  const marginRight = notes
    ? 20 + 7.5 * Math.max(0, ...notes.map((note) => note.length))
    : 22 + room;
  const [first, last] = atRisk
    ? finiteRange(x.include ?? [], ...layers.map((layer) => (layer.mark === "rule" ? [] : layer.x)))
    : [];
  const svg = Plot.plot({
    document: parseHTML("<html></html>").document,
    width,
    height: y.categories
      ? 80 + rowHeight(layers, y.categories.length) * y.categories.length
      : Math.round(170 + (margins ? 0.5 : 0.25) * width) + beneath,
    marginLeft,
    marginRight,
    marginTop: (y.label ? 30 : 10) + room,
    marginBottom: 46 + beneath,
    ariaLabel: caption,
    style: { fontSize: "13px", fontFamily: "inherit" },
    x: scale(x),
    y: { ...scale(y), reverse: y.categories !== undefined },
    r: { range: [0, width > 500 ? 6 : 4] },
    color: { type: "linear", range: HEAT },
    marks: [
      ...(y.categories ? [] : [Plot.gridY({ ticks: 5 })]),
      Plot.axisX({
        ...ticks(x, width > 500 ? 8 : width > 300 ? 4 : 3),
        ...(atRisk && { ticks: atRisk.times.filter((time) => time >= first! && time <= last!) }),
        ...(loops && { ticks: [] }),
        labelAnchor: "center",
        labelOffset: loops ? 24 : 40,
      }),
      Plot.axisY({
        ...ticks(y, 5),
        // At the top it would seem to name the strip there.
        labelAnchor: margins ? "center" : "top",
        lineWidth: (marginLeft - 12) / 15.5,
        // A name may take two lines.
        textOverflow: y.categories && 8 * longest > 1.8 * marginLeft ? "ellipsis" : undefined,
      }),
      notes &&
        Plot.axisY({
          anchor: "right",
          ticks: [...notes.keys()],
          tickFormat: (index: number) => notes[index],
          tickSize: 0,
          label: null,
        }),
      Plot.ruleX(x.include ?? [], { stroke: "none" }),
      Plot.ruleY(y.include ?? [], { stroke: "none" }),
      ...layers.map((layer) =>
        markOf(layer, { ...penOf(layer.series), ...(layer.earlier && { colour: EARLIER }) }),
      ),
      margins && marginsMark(margins, COLOURS[0]),
      beneath > 0 ? beneathMark(figure) : undefined,
    ],
  });
  svg.setAttribute("role", "img");
  svg.querySelector("style")?.remove();
  // A long title shrinks to the room on either side of the axis's middle.
  const fitting = (width - Math.abs(marginLeft - marginRight)) / (0.55 * x.label.length);
  if (fitting < 13)
    svg.querySelector('[aria-label="x-axis label"]')?.setAttribute("font-size", fitting.toFixed(1));
  // The caption speaks for the whole.
  for (const part of svg.children) part.setAttribute("aria-hidden", "true");
  return new Html(svg.outerHTML);
}

/** Taller where several estimates stand side by side in one category. */
function rowHeight(layers: Layer[], rows: number): number {
  const places = new Set(layers.flatMap((layer) => (layer.mark === "dots" ? layer.y : [])));
  return clamp(Math.round((13 * places.size) / rows), 30, 110);
}

function scale({ log, categories }: Axis): Plot.ScaleOptions {
  return categories
    ? { type: "linear", domain: [-0.6, categories.length - 0.4] }
    : { type: log ? "log" : "linear" };
}

function ticks(
  { label, percent, categories, log }: Axis,
  count: number,
): Plot.AxisOptions & { label: string } {
  const labelled = { label, labelArrow: "none" as const };
  if (categories)
    return {
      ...labelled,
      ticks: [...categories.keys()],
      tickFormat: (index: number) => categories[index],
    };
  if (log) return { ...labelled, ticks: Math.min(count, 5), tickFormat: "~g" };
  const format = (value: number): string =>
    Math.abs(value) >= 1e6 ? value.toExponential().replace("+", "") : formatValue(value);
  return {
    ...labelled,
    ticks: count,
    tickFormat: (value: number) => (percent ? `${format(100 * value)}%` : format(value)),
  };
}

function markOf(layer: Layer, { colour, dash, tone, symbol }: Pen): Plot.Markish {
  if (layer.mark === "rule") {
    const style = { stroke: "#444444", strokeDasharray: "3 3" };
    return layer.x === undefined ? Plot.ruleY([layer.y], style) : Plot.ruleX([layer.x], style);
  }
  // A page cannot show more points than this, and would only grow.
  const stride = layer.mark === "heat" ? 1 : Math.ceil(layer.x.length / MOST_POINTS);
  const shown = [...layer.x.keys()].filter((i) => i % stride === 0 || i === layer.x.length - 1);
  const of = (values: number[]): number[] =>
    shown.map((i) => (Number.isFinite(values[i]) ? values[i] : NaN));
  const curve = "step" in layer && layer.step ? "step-after" : "linear";
  if (layer.mark === "band") {
    return Plot.areaY(shown, {
      x: of(layer.x),
      y1: of(layer.low),
      y2: of(layer.high),
      curve,
      fill: colour,
      fillOpacity: layer.solid ? tone : 0.18,
    });
  }
  const points = { x: of(layer.x), y: of(layer.y) };
  if (layer.mark === "line")
    return Plot.line(shown, {
      ...points,
      curve,
      stroke: colour,
      strokeWidth: layer.thin ? 1 : 2,
      strokeDasharray: dash || undefined,
    });
  if (layer.mark === "dots")
    return Plot.dot(shown, {
      ...points,
      fill: colour,
      symbol: symbol[0],
      ...(layer.size ? { r: of(layer.size), fillOpacity: 0.35 } : { r: 3.5 }),
    });
  const spans = { x1: points.x, y1: points.y, x2: of(layer.x2), y2: of(layer.y2) };
  if (layer.mark === "segments")
    return Plot.link(shown, { ...spans, stroke: colour, strokeWidth: layer.thin ? 0.5 : 1.5 });
  if (layer.mark === "heat")
    return Plot.rect(shown, { ...spans, fill: of(layer.value), shapeRendering: "crispEdges" });
  const outline = { stroke: colour, strokeWidth: 0.5, strokeOpacity: 0.6 };
  return Plot.rect(shown, {
    ...spans,
    ...outline,
    fill: colour,
    fillOpacity: layer.solid ? tone : 0.2,
  });
}
