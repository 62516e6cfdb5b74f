// What a current status regression reports beyond its coefficients: predictions, and a check of the model.
import { poolByTime } from "../../../data/shapes/current-status.ts";
import type { CurveDetail } from "../../../model/reporting/presenting.ts";
import type { Target } from "../../../model/sample.ts";
import { linearPredictor } from "../../../model/terms/covariates.ts";
import { StatusMle } from "../../../npmle/status-mle.ts";
import { countAtMost, order } from "../../../numeric/sort.ts";
import { dot, finiteRange, pick, sum } from "../../../numeric/vectors.ts";
import type { Figure, Layer } from "../../../results/figure.ts";
import { asCurve, curveFigure } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { type LinearData, residualsOf } from "./start.ts";

/** A fit whose times are (time - origin) / unit. */
export interface LinearFit {
  data: LinearData;
  coefficients: Float64Array;
  origin: number;
  unit: number;
  profiles: Target[];
}

interface Request {
  at?: number[];
  quantiles: number[];
  curve: "cdf" | "survival";
}

/** A step function from its first residual time to its last, in the data's own unit. */
type StepCurve = { x: number[]; y: number[] };

/** The errors' MLE from some rows, moved to a subject with this linear predictor. */
function errorCurve(fit: LinearFit, rows?: number[]): (predictor: number) => StepCurve {
  const { data, coefficients, origin, unit } = fit;
  const [time, positive, total] = [residualsOf(data, coefficients), data.positive, data.total].map(
    (values) => (rows ? pick(values, rows) : values),
  );
  const mle = new StatusMle(poolByTime({ time, positive, total }));
  const heights = Array.from(mle.height.subarray(0, mle.levels));
  const times = [...heights.map((_, level) => mle.jumpTime(level)), mle.sample.time.at(-1)!];
  return (predictor) => ({
    x: times.map((residual) => origin + unit * (residual + predictor)),
    y: [...heights, heights.at(-1)!],
  });
}

/** Where the residual times do not reach, a prediction is left empty. */
export function predictionRows(fit: LinearFit, { at = [], quantiles, curve }: Request): Finding[] {
  const curveAt = errorCurve(fit);
  return fit.profiles.flatMap(({ label: series, values }) => {
    const { x, y } = curveAt(dot(values, fit.coefficients));
    const cdf = (time: number): number => {
      if (time < x[0]) return y[0] === 0 ? 0 : NaN;
      return time > x.at(-1)! && y.at(-1)! < 1 ? NaN : y[countAtMost(x, time) - 1];
    };
    const quantile = (probability: number): number => {
      const level = y.findIndex((height) => height >= probability - 1e-12);
      return level > 0 ? x[level] : NaN;
    };
    return [
      ...at.map((time) => asCurve(curve, { series, at: time, estimate: cdf(time) })),
      ...quantiles.map((probability) => ({
        term: "quantile",
        series,
        at: probability,
        estimate: quantile(probability),
      })),
    ];
  });
}

export function linearLayers(fit: LinearFit, curve: Request["curve"]): Omit<CurveDetail, "names"> {
  const line = (series: string | null, { x, y }: StepCurve): Layer => ({
    mark: "line",
    step: true,
    series: series ?? undefined,
    x,
    y: y.map((share) => (curve === "cdf" ? share : 1 - share)),
  });
  const curveAt = errorCurve(fit);
  const curves = fit.profiles.map(({ label, values }) =>
    line(label, curveAt(dot(values, fit.coefficients))),
  );
  const check = halvesOf(fit).map((rows, half) =>
    line(half === 0 ? "Low linear predictor" : "High linear predictor", errorCurve(fit, rows)(0)),
  );
  return { curves, check };
}

export function linearFigures({ curves, check }: CurveDetail, curve: Request["curve"]): Figure[] {
  if (curves.length === 0) return [];
  return [
    curveFigure(
      curve,
      curves,
      "Predicted curves: one estimate of the errors' distribution, shifted.",
    ),
    {
      ...curveFigure(
        curve,
        check,
        "A check that covariates only shift the event time: the errors' distribution, estimated in each half of the subjects. Where the model holds, the two curves agree.",
      ),
      x: { label: "Time, moved to the mean of the covariates" },
    },
  ];
}

function halvesOf({ data, coefficients }: LinearFit): number[][] {
  const predictor = linearPredictor(data, coefficients, new Float64Array(data.total.length));
  let remaining = sum(data.total) / 2;
  const median = predictor[order(predictor).find((row) => (remaining -= data.total[row]) <= 0)!];
  const isTop = median === finiteRange(predictor)[1];
  const isHigh = (row: number): boolean =>
    isTop ? predictor[row] === median : predictor[row] > median;
  return [false, true]
    .map((half) => [...predictor.keys()].filter((row) => isHigh(row) === half))
    .filter((rows) => rows.length > 0);
}
