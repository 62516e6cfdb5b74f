// The marginal curves of a surface, drawn in strips above and to the right of its heat map.
import type * as Plot from "@observablehq/plot";
import { finiteRange } from "../../numeric/vectors.ts";
import type { Margin, Margins } from "../../results/figure.ts";
import { formatNumber } from "../../text.ts";
import { svgElement } from "./beneath.ts";

/** The depth of a strip and its distance from the map, in pixels. */
const DEPTH = 44;
const GAP = 8;
/** What the strips add to the top and right margins of a plot. */
export const MARGIN_ROOM = DEPTH + GAP;

export function marginsMark(margins: Margins, colour: string): Plot.RenderFunction {
  return (_index, scales, _values, { width, marginTop, marginRight }, { document }) => {
    const element = (name: string, attributes: Record<string, string | number>): SVGElement =>
      svgElement(document, name, attributes);
    const group = element("g", { "aria-label": "margins" });
    const top = finiteRange(margins.x.value)[1];
    const side = finiteRange(margins.y.value)[1];
    const strip = (
      { at, value }: Margin,
      most: number,
      place: (at: number, depth: number) => number[],
    ): void => {
      const shown = [...at.keys()].filter((i) => Number.isFinite(at[i] + value[i]));
      if (shown.length === 0) return;
      const outline = [
        place(at[shown[0]], 0),
        ...shown.map((i) => place(at[i], (DEPTH * value[i]) / (most || 1))),
        place(at[shown.at(-1)!], 0),
      ];
      const points = outline
        .map((point) => point.map((pixel) => pixel.toFixed(1)).join(","))
        .join(" ");
      group.append(
        element("polygon", { points, fill: colour, "fill-opacity": 0.25, stroke: colour }),
      );
    };
    const label = (most: number, x: number, y: number, anchor: string): void => {
      const text = element("text", { x, y, "font-size": 11, "text-anchor": anchor });
      text.textContent = formatNumber(most, 2);
      group.append(text);
    };
    const [above, beside] = [marginTop - GAP, width - marginRight + GAP];
    strip(margins.x, top, (at, depth) => [scales.x!(at) as number, above - depth]);
    strip(margins.y, side, (at, depth) => [beside + depth, scales.y!(at) as number]);
    label(top, beside - GAP + 3, above - DEPTH + 4, "start");
    label(side, beside + DEPTH, marginTop - 4, "middle");
    return group;
  };
}
