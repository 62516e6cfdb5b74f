// What stands under a plot's axis and lines up with it: numbers at risk, and the nested loops.
import type * as Plot from "@observablehq/plot";
import type { Figure } from "../../results/figure.ts";
import { formatNumber } from "../../text.ts";

/** In pixels: the axis with its label, a row of counts with its name, and a loop with its name. */
const AXIS = 46;
const ROW = 35;
const LOOP = 42;

export function roomBeneath({ atRisk, loops = [] }: Figure): number {
  return (atRisk ? 6 + ROW * atRisk.rows.length : 0) + LOOP * loops.length;
}

export function svgElement(
  document: Document,
  name: string,
  attributes: Record<string, string | number>,
  text = "",
): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
  made.textContent = text;
  return made;
}

/** Cut to what fits so many pixels. */
function fitted(text: string, pixels: number): string {
  const most = Math.floor(pixels / 7);
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

export function beneathMark({ atRisk, loops = [] }: Figure): Plot.RenderFunction {
  return (
    _index,
    scales,
    _values,
    { width, height, marginBottom, marginLeft, marginRight },
    { document },
  ) => {
    const group = svgElement(document, "g", { "font-size": 12 });
    const top = height - marginBottom + AXIS;
    const place = (x: number): number => Number((scales.x!(x) as number).toFixed(1));
    const heading = (text: string, y: number): SVGElement =>
      svgElement(
        document,
        "text",
        { x: marginLeft - 12, y, "text-anchor": "start", fill: "#4a535c" },
        fitted(text, width - marginLeft),
      );
    atRisk?.rows.forEach(({ name, counts }, k) => {
      const y = top + 14 + ROW * k;
      group.append(heading(name === "All" ? "At risk" : `At risk: ${name}`, y));
      atRisk.times.forEach((time, i) => {
        const x = place(time);
        if (x >= marginLeft - 1 && x <= width - marginRight + 1)
          group.append(svgElement(document, "text", { x, y: y + 15 }, formatNumber(counts[i])));
      });
    });
    loops.forEach(({ name, levels, codes }, k) => {
      const y = top + 4 + LOOP * k;
      const points = codes.flatMap((code, i) =>
        [i, i + 1].map(
          (x) => `${place(x)},${(y + 22 - (16 * code) / (levels.length - 1)).toFixed(1)}`,
        ),
      );
      group.append(
        heading(`${name}: ${levels.join(", ")}`, y),
        svgElement(document, "polyline", {
          points: points.join(" "),
          fill: "none",
          stroke: "#4a535c",
        }),
      );
    });
    return group;
  };
}
