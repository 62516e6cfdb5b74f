// The multi-state model: its fit, what it says when there is none, and its curves.
import type { Model, ModelFit, Point } from "../../../model/fit.ts";
import { ratioSeries } from "../../../model/inference/coefficients.ts";
import { byDeltaMethod, ofShare } from "../../../model/inference/estimands.ts";
import { determined, maximumLikelihood } from "../../../model/likelihood/maximum.ts";
import { MOST_CURVES, bandedLine } from "../../../model/reporting/presenting.ts";
import { grid } from "../../../numeric/vectors.ts";
import { formatValue, listOf } from "../../../text.ts";
import { LEAST_LEVEL, PanelLikelihood } from "./likelihood.ts";
import type { Options } from "./options.ts";
import { Predictions, seriesOf } from "./predictions.ts";
import type { Sample } from "./sample.ts";

export function multiStateModel(sample: Sample, options: Options): Model {
  const { graph, targets, covariates, designs, span } = sample;
  const likelihood = new PanelLikelihood(sample, options);
  const { cuts, isWeibull } = likelihood;
  const start = options.given ?? 0;
  const times = options.at ?? grid(start, span[1], 5);
  const predictAt = (point: Point): Predictions =>
    new Predictions(likelihood, sample, point, start);

  const labels = graph.transitions.map((each) => graph.label(each));
  const levels = labels.map((_, j) => [0, ...cuts].map((_, piece) => likelihood.levelOf(j, piece)));
  const inPiece = (piece: number): string =>
    cuts.length > 0 ? ` from time ${formatValue(cuts[piece - 1] ?? 0)}` : "";
  const parameterNames = [
    ...covariates.names.map(
      (term, k) => `the coefficient "${ratioSeries({ term, series: covariates.series![k] })}"`,
    ),
    ...levels.flatMap((own, j) =>
      own.map((_, piece) => `the intensity of ${labels[j]}${inPiece(piece)}`),
    ),
    ...labels.map((label) => `the shape of ${label}`),
  ];
  /** A transition that never happens has no coefficients and no shape. */
  const idle = ({ parameters }: Point): number[] =>
    [...labels.keys()].filter(
      (j) =>
        (isWeibull || designs[j].names.length > 0) &&
        levels[j].every((level) => parameters[level] === LEAST_LEVEL),
    );

  function whyNot({ point, unbounded }: ModelFit): string[] {
    const never = idle(point).map((j) => labels[j]);
    if (never.length > 0)
      return [
        `The fit is not identified: the data are best explained without ${listOf(never)}, and a transition that never happens has no coefficients and no shape. Leave it out of \`transitions\`, or give \`covariates\` by transition.`,
      ];
    const which =
      unbounded.length < point.parameters.length
        ? listOf(
            unbounded.map((k) => parameterNames[k]),
            4,
          )
        : "all the parameters";
    return [
      `The fit is not identified, or its maximum lies at infinity: the data do not determine ${which}. Use fewer transitions or pieces, or give a rare transition fewer covariates.`,
    ];
  }

  function warnings({ parameters }: Point): string[] {
    const zero = levels.flat().filter((level) => parameters[level] === LEAST_LEVEL);
    return [
      zero.length > 0 &&
        `The fit puts ${listOf(zero.map((k) => parameterNames[k]))} at 0. It has no limits there, and the other limits take that as known.`,
      Math.max(...times) > span[1] &&
        `\`at\` goes beyond the last time, ${formatValue(span[1])}. Rows there rest on the model alone.`,
    ].filter((warning) => typeof warning === "string");
  }

  return {
    ratio: "hazard_ratio",
    fit(resample) {
      const weight = resample?.weight ?? sample.weight;
      const fit = determined(maximumLikelihood(likelihood, weight, resample?.near.parameters));
      return { ...fit, converged: fit.converged && idle(fit.point).length === 0 };
    },
    whyNot,
    review: ({ point }) => ({ warnings: warnings(point) }),
    baseline: (point) => predictAt(point).intensities(),
    predictions(point) {
      const predict = predictAt(point);
      return targets.flatMap((target) => [
        ...(isWeibull || cuts.length > 0 ? [] : predict.sojourns(target)),
        ...predict.passages(target, times),
      ]);
    },
    detail(point, covariance) {
      const x = [start, ...grid(start, Math.max(...times), 50)];
      const curves = targets.slice(0, MOST_CURVES).flatMap(({ label, rows }) => {
        const { chances } = predictAt(point).course(graph, rows, x);
        return graph.states.flatMap((state, s) => {
          const estimands = chances.map(([first]) => ofShare({ term: "probability" }, first[s]));
          const points = estimands.map((each) => byDeltaMethod(each, covariance, options.level));
          return bandedLine(seriesOf(state, label), x, points);
        });
      });
      return { names: covariates.names, curves, check: [] };
    },
  };
}
