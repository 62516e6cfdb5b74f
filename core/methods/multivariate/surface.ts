// A function of two event times, as result rows and as a heat map with its margins.
import type { Figure, Layer, Margins } from "../../results/figure.ts";
import type { Finding } from "../../results/rows.ts";

/** Values on a grid: `value[i * at2.length + j]` belongs to `at[i]` and `at2[j]`. */
export interface Surface {
  at: number[];
  at2: number[];
  value: number[];
}

export function surfaceOf(
  at: number[],
  at2: number[],
  value: (at: number, at2: number) => number,
): Surface {
  return { at, at2, value: at.flatMap((first) => at2.map((second) => value(first, second))) };
}

export function surfaceRows(term: string, { at, at2, value }: Surface): Finding[] {
  return value.map((estimate, k) => ({
    term,
    at: at[Math.floor(k / at2.length)],
    at2: at2[k % at2.length],
    estimate,
  }));
}

export interface HeatMap {
  title?: string;
  caption: string;
  /** What the colour stands for. */
  label: string;
  /** Its points must be in increasing order. */
  surface: Surface;
  margins: Margins;
  /** Drawn over the map. */
  layers?: Layer[];
}

/** The first event runs along the x axis. Each cell reaches halfway to its neighbours. */
export function heatMapFigure({ surface, label, layers = [], ...rest }: HeatMap): Figure {
  const [across, up] = [cellEdges(surface.at), cellEdges(surface.at2)];
  const rows = surface.at2.length;
  const heat: Layer = {
    mark: "heat",
    label,
    value: surface.value,
    x: surface.value.map((_, k) => across[Math.floor(k / rows)]),
    x2: surface.value.map((_, k) => across[Math.floor(k / rows) + 1]),
    y: surface.value.map((_, k) => up[k % rows]),
    y2: surface.value.map((_, k) => up[(k % rows) + 1]),
  };
  return {
    ...rest,
    x: { label: "Time of the first event" },
    y: { label: "Time of the second event" },
    layers: [heat, ...layers],
  };
}

function cellEdges(points: number[]): number[] {
  const [first, last] = [points[0], points.at(-1)!];
  const overhang = (last - first || Math.abs(first) || 1) / (2 * Math.max(1, points.length - 1));
  return [
    first - overhang,
    ...points.slice(1).map((point, i) => (points[i] + point) / 2),
    last + overhang,
  ];
}
