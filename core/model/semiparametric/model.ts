// The semiparametric transformation model, F(t | x) = G(baseline(t) + coefficients'x), as a model.
// The baseline is profiled out, so a fit's parameters are the coefficients alone.
import type { Intervals } from "../../data/shapes/ends.ts";
import type { Link } from "../../laws/links.ts";
import type { StepCdf } from "../../npmle/step-cdf.ts";
import { sum } from "../../numeric/vectors.ts";
import { thinned } from "../../results/presenting.ts";
import { formatNumber } from "../../text.ts";
import type { Model, ModelFit, Point, Review } from "../fit.ts";
import { type Ratio, chiSquareRow, unboundedWarning } from "../inference/coefficients.ts";
import { profileCovariance } from "../inference/profile.ts";
import { drawnSubjects } from "../inference/resampling.ts";
import {
  type CurveOf,
  type PredictionOptions,
  baselineRows,
  stepDetail,
  stepPredictions,
} from "../reporting/step-predictions.ts";
import type { Predictors } from "../sample.ts";
import { effectOf } from "../terms/profiles.ts";
import { fitTransformation } from "./fit.ts";
import { Information } from "./information.ts";
import { type Point as Nodes, TransformationLikelihood } from "./likelihood.ts";
import { plugInCovariance } from "./plug-in.ts";

/** The test of proportionality rejects too often, so only a p-value below this is warned of. */
const CONTRADICTED = 0.005;

const ROUGH_LIMITS =
  "The limits of curves and quantiles are rough: where visit times vary, theory does not back the bootstrap of a step curve. In simulations, 95% limits covered 87% to 97% of the time, and as little as 82% near the last visits.";

export interface Transformation {
  link: Link;
  ratio: Ratio;
  assumption: string;
}

/** Where a stratum's baseline rises, and its index after each rise. */
interface Steps {
  from: number[];
  to: number[];
  index: number[];
}

interface StepPoint extends Point {
  strata: Steps[];
}

interface StepFit extends ModelFit<StepPoint> {
  /** A score statistic against effects that drift in time. */
  drift(): number;
}

export function semiparametricModel(
  { link, ratio, assumption }: Transformation,
  sample: Intervals & Predictors,
  options: PredictionOptions & { variance?: string; interval: string },
): Model<StepPoint> {
  const { names } = sample.covariates;
  const resampled = options.variance === "bootstrap" && options.interval !== "none";
  const curvesOf =
    (point: StepPoint): CurveOf =>
    (subject) =>
      curveOf(point.strata[subject.stratum], link, effectOf(subject, point.parameters));

  function review(fit: StepFit): Review {
    const afterPredictions = baselineRows(sample, curvesOf(fit.point));
    const warnings = resampled && (options.at || options.profiles) ? [ROUGH_LIMITS] : [];
    if (sample.clusters || names.length === 0) return { afterPredictions, warnings };
    const row = chiSquareRow("proportionality", fit.drift(), names.length);
    if (row.p! < CONTRADICTED)
      warnings.push(
        `The data contradict ${assumption} (p = ${formatNumber(row.p, 2)}): an effect seems to change with time. Consider strata, or another model.`,
      );
    return { beforePredictions: [row], afterPredictions, warnings };
  }

  /** Resamples must agree on the times, and keep a value for each. */
  function commonTimes(original: StepPoint): number[] {
    const steps = new Set(original.strata.flatMap(({ to }) => to.filter(Number.isFinite)));
    return thinned([...steps].sort((a, b) => a - b));
  }

  return {
    ratio,
    fit(resample) {
      const subjects = resample ? drawnSubjects(sample, resample.weight) : sample;
      return fitOf(new TransformationLikelihood(subjects, link), sample.origin);
    },
    whyNot: ({ unbounded }) =>
      unbounded.length > 0 ? [unboundedWarning(unbounded.map((j) => names[j]))] : [],
    review,
    baseline: () => [],
    predictions(point, original) {
      const at = options.at ?? (resampled && options.profiles ? commonTimes(original) : undefined);
      return stepPredictions(sample.targets, curvesOf(point), { ...options, at });
    },
    detail: (point) => stepDetail(sample, point.parameters, curvesOf(point), options.curve),
  };
}

function fitOf(
  likelihood: TransformationLikelihood,
  origin: number,
  start?: Nodes,
  held?: number[],
): StepFit {
  const { information, coefficients, baseline, ...found } = fitTransformation(
    likelihood,
    start,
    held,
  );
  const nodes = { coefficients, baseline };
  /** The likelihood keeps what it last evaluated, which a refit changes. */
  const here = <Value>(compute: () => Value): Value => {
    if (
      likelihood.evaluated?.baseline !== baseline ||
      likelihood.evaluated.coefficients !== coefficients
    )
      likelihood.evaluate(nodes);
    return compute();
  };
  const fit: StepFit = {
    ...found,
    point: { parameters: coefficients, strata: stepsOf(likelihood, baseline, origin) },
    score: information.score,
    covariance: () => information.covariance(),
    scores: () => here(() => information.scores()),
    holding(values) {
      const moved = coefficients.map((value, j) => values.get(j) ?? value);
      return fitOf(likelihood, origin, { coefficients: moved, baseline }, [...values.keys()]);
    },
    variances: {
      profile: () => profileCovariance(fit, sum(likelihood.data.weight)),
      "plug-in": () => here(() => plugInCovariance(likelihood, nodes, false)),
      "plug-in-independent": () => here(() => plugInCovariance(likelihood, nodes, true)),
    },
    // The drift is in step with the average subject's distribution function.
    drift: () =>
      here(() =>
        new Information(
          likelihood,
          nodes,
          baseline.map((value) => likelihood.link.cdf(value) - 0.5),
        ).statistic(),
      ),
  };
  return fit;
}

function stepsOf(
  likelihood: TransformationLikelihood,
  baseline: Float64Array,
  origin: number,
): Steps[] {
  return likelihood.strata.map((stratum) => {
    const { cells, from, to } = stratum.cells;
    // A resample may miss a whole stratum, and then says nothing of its curve.
    if (cells === 0) return { from: [origin], to: [Infinity], index: [Infinity] };
    const nodes = likelihood.within(baseline, stratum);
    const steps: Steps = { from: [], to: [], index: [] };
    for (let k = 0, before = -Infinity; k < cells; k++) {
      const here = k < nodes.length ? nodes[k] : Infinity;
      if (here - before < 1e-10) continue;
      steps.from.push(Math.max(from[k], origin));
      steps.to.push(to[k]);
      steps.index.push((before = here));
    }
    return steps;
  });
}

function curveOf({ from, to, index }: Steps, link: Link, effect: number): StepCdf {
  const cdf = index.map((value) => link.cdf(value + effect));
  return { from, to, cdf, mass: cdf.map((share, k) => share - (k > 0 ? cdf[k - 1] : 0)) };
}
