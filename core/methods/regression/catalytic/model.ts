// The catalytic model (Muench 1959). The prevalence F starts at 0 and follows F' = l (1 - F) - r F,
// with l the force of infection and r the rate of seroreversion. Over a stretch d of constant l,
//   F becomes F exp(-x) + l d (1 - exp(-x)) / x,   x = (l + r) d,
// and 1 - F likewise, with r d for l d. A test is positive with the chance
// (1 - specificity) + (sensitivity + specificity - 1) F. The parameters are the coefficients, the
// force in each piece times its width, and r times the oldest age; a rate may be 0.
import { reachOf } from "../../../model/finite-maximum.ts";
import type { Estimand, Model, ModelFit, Point } from "../../../model/fit.ts";
import { byDeltaMethod, ofLogarithm, ofShare } from "../../../model/inference/estimands.ts";
import { effectIn } from "../../../model/likelihood/likelihood.ts";
import {
  type Contribution,
  Locals,
  derivativesOf,
  scoresOf,
} from "../../../model/likelihood/locals.ts";
import {
  type Objective,
  determined,
  maximumLikelihood,
} from "../../../model/likelihood/maximum.ts";
import { MOST_CURVES, bandedLine } from "../../../model/reporting/presenting.ts";
import { type DesignRow, type Profile, rowAtZero, rowOf } from "../../../model/terms/profiles.ts";
import { Jet } from "../../../numeric/jet.ts";
import { cholesky } from "../../../numeric/linear/cholesky.ts";
import { clamp, log1p } from "../../../numeric/math.ts";
import { gaussLegendre } from "../../../numeric/quadrature.ts";
import { dot, grid, sum } from "../../../numeric/vectors.ts";
import { formatValue, listOf } from "../../../text.ts";
import type { Options } from "./options.ts";
import { observedDots } from "./prevalence.ts";
import type { Serosurvey } from "./sample.ts";

/** The first terms of (1 - exp(-x)) / x, for small x. */
const SERIES = [1, -1 / 2, 1 / 6, -1 / 24, 1 / 120, -1 / 720, 1 / 5040, -1 / 40320];

export function catalyticModel(sample: Serosurvey, options: Options): Model {
  const { youngest, oldest, positive, weight, covariates, targets, last } = sample;
  const { sensitivity = 1, specificity = 1 } = sample.accuracy ?? {};
  const { names } = covariates;
  const starts = [0, ...(options.pieces ?? [])];
  const widths = starts.map((start, piece) => (starts[piece + 1] ?? last) - start);
  const [firstForce, reversion] = [names.length, names.length + starts.length];

  /** For each age up to `end`, the share that is truly positive, or else the share that is not. */
  function curveOf(
    locals: Locals,
    row: DesignRow,
    isPositive: boolean,
    end: number,
  ): (age: number) => Jet {
    const ratio = effectIn(locals, row).exp();
    const back = options.seroreversion ? locals.parameter(reversion).scaled(1 / last) : new Jet();
    const forces = starts
      .filter((start) => start < end)
      .map((_, piece) =>
        locals
          .parameter(firstForce + piece)
          .times(ratio)
          .scaled(1 / widths[piece]),
      );
    return (age) =>
      forces.reduce(
        (share, force, piece) => {
          const length = Math.min(age, starts[piece + 1] ?? age) - starts[piece];
          if (!(length > 0)) return share;
          const x = force.plus(back).scaled(length);
          const kept = x.scaled(-1).exp();
          const mean = x.value < 0.05 ? x.polynomial(SERIES) : kept.scaled(-1, 1).over(x);
          return share.times(kept).plus((isPositive ? force : back).times(mean), length);
        },
        new Jet(Number(!isPositive)),
      );
  }

  const rows = Array.from(weight, (_, i) => rowOf(covariates, i));
  const contribution: Contribution = (locals, i) => {
    const [from, to] = [youngest[i], oldest[i]];
    const curve = curveOf(locals, rows[i], positive[i] === 1, to);
    const share =
      from === to
        ? curve(to)
        : meanOver(curve, [from, ...starts.filter((cut) => cut > from && cut < to), to]);
    return share
      .scaled(sensitivity + specificity - 1, 1 - (positive[i] ? specificity : sensitivity))
      .log();
  };
  const roughForce =
    -log1p(-clamp(dot(weight, positive) / sum(weight), 0.01, 0.9)) /
    (dot(weight, oldest) / sum(weight));
  const objective: Objective = {
    slots: [
      ...Array.from(reachOf(covariates.columns), (reach) => ({ start: 0, reach })),
      ...widths.map((width) => ({ start: roughForce * width, reach: 1, least: 0 })),
      ...(options.seroreversion ? [{ start: 0.1, reach: 1, least: 0 }] : []),
    ],
    derivatives: (parameters, own) => derivativesOf(contribution, parameters, own),
    scores: (parameters) => scoresOf(contribution, parameters, weight.length),
  };

  const parameterNames = [
    ...names.map((name) => `the coefficient "${name}"`),
    ...starts.map(
      (start) =>
        `the force of infection${starts.length > 1 ? ` from age ${formatValue(start)}` : ""}`,
    ),
    "the rate of seroreversion",
  ];

  function maximum(own: Float64Array, start?: Float64Array): ModelFit {
    const fit = determined(maximumLikelihood(objective, own, start));
    const { parameters } = fit.point;
    const zeros = [...parameters.keys()].filter((k) => k >= firstForce && parameters[k] === 0);
    if (!fit.converged || zeros.length === 0) return fit;
    // A ridge may end at a rate of 0. Then nothing pushes the rate there.
    const { gradient, information } = objective.derivatives(parameters, own);
    const isRidge =
      zeros.some((k) => Math.abs(gradient[k]) < 1e-7 * sum(own)) &&
      !cholesky(information, parameters.length, 1e-6);
    return isRidge ? { ...fit, converged: false, unbounded: [...parameters.keys()] } : fit;
  }

  function rates({ parameters }: Point): Estimand[] {
    const locals = new Locals(parameters);
    const logRate = (index: number, unit: number): Jet =>
      locals
        .parameter(index)
        .scaled(1 / unit)
        .log();
    const forces = starts.map((from, piece) => {
      const place = starts.length > 1 && { from, to: starts[piece + 1] ?? Infinity };
      const jet = effectIn(locals.clear(), rowAtZero(covariates)).plus(
        logRate(firstForce + piece, widths[piece]),
      );
      return ofLogarithm({ term: "force_of_infection", ...place }, jet, locals);
    });
    if (!options.seroreversion) return forces;
    const jet = logRate(reversion, last);
    return [...forces, ofLogarithm({ term: "seroreversion" }, jet, locals)];
  }

  function prevalence({ parameters }: Point, target: Profile, ages: number[]): Estimand[] {
    const locals = new Locals(parameters);
    const curve = curveOf(locals, target, true, Infinity);
    return ages.map((at) => {
      const jet = curve(at);
      const share = { value: jet.value, gradient: locals.gradientOf(jet) };
      return ofShare({ term: "prevalence", series: target.label, at }, share);
    });
  }

  function whyNot({ point, unbounded }: ModelFit): string[] {
    const which =
      unbounded.length < point.parameters.length || unbounded.length === 1
        ? listOf(
            unbounded.map((k) => parameterNames[k]),
            4,
          )
        : "all the parameters";
    return [
      `The fit is not identified, or its maximum lies at infinity: the data do not determine ${which}. That happens where all of a group or an age are positive, or there are more rates than ages to tell them by. Use fewer pieces or covariates${options.seroreversion ? ", or leave out `seroreversion`" : ""}.`,
    ];
  }

  return {
    ratio: "hazard_ratio",
    fit: (resample) => maximum(resample?.weight ?? weight, resample?.near.parameters),
    whyNot,
    review({ point: { parameters } }) {
      const zero = parameterNames.filter((_, k) => k >= firstForce && parameters[k] === 0);
      const warning = `The fit puts ${listOf(zero)} at 0. It has no limits there, and the other limits take that as known.`;
      return { warnings: zero.length > 0 ? [warning] : [] };
    },
    baseline: rates,
    predictions: (point) =>
      targets.flatMap((target) => prevalence(point, target, options.at ?? grid(0, last, 20))),
    detail(point, covariance) {
      const x = [0, ...starts.slice(1), ...grid(0, last, 60)].sort((a, b) => a - b);
      const curves = targets.slice(0, MOST_CURVES).flatMap((target) => {
        const points = prevalence(point, target, x).map((each) =>
          byDeltaMethod(each, covariance, options.level),
        );
        return bandedLine(target.label ?? "Fit", x, points);
      });
      return { names, curves: [observedDots(sample), ...curves], check: [] };
    },
  };
}

/** Ages are taken to be even within a band. The curve bends at its inner `edges`. */
function meanOver(curve: (age: number) => Jet, edges: number[]): Jet {
  const { nodes, weights } = gaussLegendre(8);
  const parts = edges.slice(1).map((end, k) => ({ start: edges[k], width: end - edges[k] }));
  return Jet.combination(
    parts.flatMap(({ start, width }) => Array.from(nodes, (node) => curve(start + width * node))),
    parts.flatMap(({ width }) =>
      Array.from(weights, (each) => (each * width) / (edges.at(-1)! - edges[0])),
    ),
  );
}
