// What the shape-constrained fits share in their rows, warnings and plots.
import type { PlainSample } from "../../data/shapes/plain-sample.ts";
import type { StepFunction } from "../../numeric/isotonic/minorant.ts";
import { clamp } from "../../numeric/math.ts";
import type { Numbers } from "../../numeric/vectors.ts";
import type { Layer } from "../../results/figure.ts";
import type { GroupFit, Presentation } from "../../results/fit.ts";
import { curveLayers, perGroup, spreadIndices } from "../../results/presenting.ts";
import type { Finding } from "../../results/rows.ts";
import { formatPercent } from "../../text.ts";
import { empiricalCdf, histogram } from "./sample.ts";

export interface Picture {
  sentence: string;
  xLabel: string;
  yLabel: string;
  /** The data, then the fit. */
  layers: Layer[];
}

/** Draws each group's picture, with the limits that its rows have. */
export function presentPictures(fits: GroupFit<Picture>[], caption: string): Presentation {
  const layers = fits.flatMap((fit) => {
    const bands = curveLayers([fit], fit.estimates[0].term).filter(({ mark }) => mark === "band");
    // Bars would be taken for the band, so beside one only their tops are drawn.
    const own = fit.detail.layers.map((layer): Layer =>
      layer.mark === "boxes" && bands.length > 0
        ? { ...layer, mark: "segments", y: layer.y2 }
        : layer,
    );
    return [...bands, ...own].map((layer) => ({ ...layer, series: fit.group ?? undefined }));
  });
  const { xLabel, yLabel } = fits[0].detail;
  return {
    headline: perGroup(fits, ({ detail }) => detail.sentence),
    figures: [{ caption, x: { label: xLabel }, y: { label: yLabel }, layers }],
  };
}

export function curveRows(term: string, at: number[], curve: (x: number) => number): Finding[] {
  return at.map((point) => ({ term, at: point, estimate: curve(point) }));
}

export function blockRows({ edges, levels }: StepFunction): Finding[] {
  return levels.map((estimate, k) => ({
    term: "block",
    from: edges[k],
    to: edges[k + 1],
    estimate,
  }));
}

export function stepLine({ edges, levels }: StepFunction): Layer {
  return {
    mark: "line",
    x: levels.flatMap((_, k) => [edges[k], edges[k + 1]]),
    y: levels.flatMap((level) => [level, level]),
  };
}

export function lineOf(at: number[], curve: (x: number) => number): Layer {
  return { mark: "line", x: at, y: at.map(curve) };
}

export function dataDots(x: Numbers, y: Numbers, size?: Numbers): Layer {
  const shown = spreadIndices(x.length, 1000);
  return {
    mark: "dots",
    x: shown.map((i) => x[i]),
    y: shown.map((i) => y[i]),
    size: shown.map((i) => size?.[i] ?? 1),
  };
}

export function histogramBoxes(sample: PlainSample, start: number): Layer {
  const bins = clamp(Math.round(Math.sqrt(sample.x.length)), 5, 50);
  const { edges, levels } = histogram(sample, start, sample.x.at(-1)!, bins);
  return {
    mark: "boxes",
    x: edges.slice(0, -1),
    x2: edges.slice(1),
    y: levels.map(() => 0),
    y2: levels,
  };
}

/**
 * Over the root of n, beyond the 99% point of Kolmogorov's distance; a fitted curve lies nearer
 * than the true one.
 */
export const IMPLAUSIBLE_DISTANCE = 1.7;

/** Warns if a fitted distribution function lies too far from the data's for chance. */
export function misfitWarnings(
  sample: PlainSample,
  cdf: (x: number) => number,
  shape: string,
): string[] {
  const shares = empiricalCdf(sample);
  let distance = 0;
  for (const i of spreadIndices(shares.length, 2000)) {
    const fitted = cdf(sample.x[i]);
    distance = Math.max(distance, fitted - shares[i], (shares[i - 1] ?? 0) - fitted);
  }
  if (distance * Math.sqrt(sample.n) <= IMPLAUSIBLE_DISTANCE) return [];
  return [
    `The data do not look ${shape}: the fitted distribution function is up to ${formatPercent(distance)} away from theirs, more than chance explains.`,
  ];
}

/** For limits and tests whose theory is for continuous data. */
export function tieWarnings({ x, n }: PlainSample): string[] {
  if (x.length >= 0.8 * n) return [];
  return [
    "Many values are tied. Limits and p-values here assume continuous data, and may miss their level.",
  ];
}
