// The plot that checks a model: within groups of subjects, its average curve against the nonparametric estimate.
import type { Factor } from "../../data/input.ts";
import type { Intervals } from "../../data/shapes/ends.ts";
import { innermostIntervals } from "../../npmle/innermost.ts";
import { solveNpmle } from "../../npmle/solver.ts";
import { stepCdf, stepLayers } from "../../npmle/step-cdf.ts";
import { order } from "../../numeric/sort.ts";
import { finiteRange, grid, pick, sum } from "../../numeric/vectors.ts";
import type { Figure, Layer } from "../../results/figure.ts";
import type { GroupFit } from "../../results/fit.ts";
import { curveFigure } from "../../results/presenting.ts";
import { formatValue } from "../../text.ts";
import type { Covariates } from "../terms/covariates.ts";

const MOST_GROUPS = 4;
/** How many subjects stand for a group in the model's average. */
const REPRESENTATIVES = 16;

type Sample = Intervals & { covariates: Covariates; strata?: Factor };

/** Whether the intervals say all that was seen, so that their NPMLE estimates the curve. */
export function isPlain(
  sample: Partial<Record<"entry" | "truncation" | "tests" | "paths", unknown>>,
): boolean {
  return !(sample.entry ?? sample.truncation ?? sample.tests ?? sample.paths);
}

/** The nonparametric estimate of some rows, no more exact than a plot needs. */
export function npmleLayers(
  { left, right, weight, closed, origin }: Intervals,
  last: number,
  series?: string,
  term: "cdf" | "survival" = "cdf",
): Layer[] {
  const cells = innermostIntervals({ left, right, closed });
  const { mass } = solveNpmle(cells, weight, { tolerance: 1e-2 });
  return stepLayers(stepCdf(cells, mass, { origin }), last, series, term);
}

/** `predictor` is each row's linear predictor, and `cdfOf` gives the model's curve for a row. */
export function checkLayers(
  sample: Sample,
  predictor: Float64Array,
  cdfOf: (row: number) => (time: number) => number,
): Layer[] {
  const [least, last] = finiteRange(sample.left, sample.right, [0]);
  const times = least < last ? grid(least, last, 40) : [last];
  const sorted = order(predictor);
  return groupsOf(sample, predictor, sorted).flatMap(([series, belongs]): Layer[] => {
    const rows: number[] = [];
    for (let k = 0; k < sorted.length; k++) if (belongs(sorted[k])) rows.push(sorted[k]);
    if (rows.length === 0) return [];
    const [left, right, weight] = [sample.left, sample.right, sample.weight].map((values) =>
      pick(values, rows),
    );
    const curves = representatives(rows, weight, sample.strata).map(cdfOf);
    const y = times.map((time) => sum(curves.map((cdf) => cdf(time))) / curves.length);
    return [
      ...npmleLayers({ ...sample, left, right, weight }, last, series).map((layer) => ({
        ...layer,
        thin: true,
      })),
      { mark: "line", series, x: times, y },
    ];
  });
}

export function checkFigures(fits: GroupFit<{ check: Layer[] }>[], assumption: string): Figure[] {
  const caption = `A check of ${assumption}. Thin lines and boxes are nonparametric estimates within groups of subjects, and thick lines the model's average for the same subjects. Where the model holds, the two run together.`;
  return fits
    .filter(({ detail }) => detail.check.length > 0)
    .map(({ group, detail }) => ({
      ...curveFigure("cdf", detail.check, caption),
      title: group ?? undefined,
    }));
}

/** The values of the only covariate if they are few; else thirds of the linear predictor. */
export function groupsOf(
  { covariates: { variables } }: Pick<Sample, "covariates">,
  predictor: Float64Array,
  sorted: Uint32Array,
): [series: string, belongs: (row: number) => boolean][] {
  const [{ name, levels, values }] = variables;
  const distinct = variables.length === 1 ? [...new Set(values)] : [];
  if (distinct.length > 0 && distinct.length <= MOST_GROUPS) {
    return distinct
      .sort((a, b) => a - b)
      .map((value) => [
        `${name}=${levels?.[value] ?? formatValue(value)}`,
        (row) => values[row] === value,
      ]);
  }
  const [low, high] = [1, 2].map(
    (third) => predictor[sorted[Math.floor((third * sorted.length) / 3)]],
  );
  return [
    ["Low linear predictor", (row) => predictor[row] < low],
    ["Middle", (row) => predictor[row] >= low && predictor[row] <= high],
    ["High", (row) => predictor[row] > high],
  ];
}

/** Rows at equal steps of the cumulative weight, stratum by stratum. */
function representatives(rows: number[], weight: Float64Array, strata?: Factor): number[] {
  const places = strata ? order(pick(strata.codes, rows)) : undefined;
  const step = sum(weight) / (REPRESENTATIVES * Math.min(strata?.levels.length ?? 1, 8));
  const chosen: number[] = [];
  for (let k = 0, total = 0; k < rows.length; k++) {
    const place = places ? places[k] : k;
    total += weight[place];
    while ((chosen.length + 0.5) * step <= total) chosen.push(rows[place]);
  }
  return chosen;
}
