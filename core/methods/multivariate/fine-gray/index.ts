// How covariates change each cause's cumulative incidence, from interval-censored competing risks.
// Assumes proportional subdistribution hazards, and visits independent of time and cause given the
// covariates. Li (2016).
import {
  coefficientRows,
  hypothesisRows,
  limitedAs,
  ratioRows,
  ratioSeries,
  unboundedTerms,
  unboundedWarning,
} from "../../../model/inference/coefficients.ts";
import { effectsHeadline, forestFigure } from "../../../model/reporting/presenting.ts";
import { rowAtZero } from "../../../model/terms/profiles.ts";
import { exp, expm1 } from "../../../numeric/math.ts";
import { BSplineBasis } from "../../../numeric/smoothing/bspline.ts";
import { dot, grid, sum, tabulate } from "../../../numeric/vectors.ts";
import { pointsIn } from "../../../options/common.ts";
import type { Figure } from "../../../results/figure.ts";
import type { GroupFit } from "../../../results/fit.ts";
import type { Finding } from "../../../results/rows.ts";
import { formatValue, listOf } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { type Stack, causeName, stackedFigure } from "../causes.ts";
import { type CauseFit, type SieveFit, fitSieve } from "./fit.ts";
import { type Options, type Sample, options, readSample } from "./sample.ts";

/** With fewer subjects a parameter than this, the limits were measured to be too wide. */
const FEWEST_PER_PARAMETER = 15;

interface Detail {
  names: string[];
  stacks: (Pick<Stack, "at" | "causes"> & { label: string | null })[];
}

/** A cause's cumulative subdistribution hazard, for a row of the scaled design matrix. */
type Predictor = (cause: number, values: Float64Array, time: number) => number;

export const fineGray = defineMethod({
  name: "fine-gray",
  summary: "How covariates change the cumulative incidence of each competing cause.",
  data: "Intervals, exact times or current status, with cause; covariates; lastVisit; weights.",
  citation: "Li (2016)",
  example: "{ method: fine-gray, covariates: [arm, age] }",
  options,

  read: readSample,

  *analyse(sample, options) {
    const { covariates, causes, breaks, seen } = sample;
    const window = [breaks[0][0], breaks[0].at(-1)!] as const;
    const last = Math.min(seen[1], sample.bulkEnd);
    const whole = seen[0] < last ? [seen[0], ...grid(seen[0], last, 50)] : [seen[0]];
    const at = pointsIn(options.at ?? whole, window);
    const bases = breaks.map((own) => new BSplineBasis(own));
    const fits = FITS[options.model](sample, bases, options.maxIterations);
    const fitted = fits.flatMap((fit) => fit.causes);
    const predict: Predictor = (cause, values, time) =>
      time === sample.origin
        ? 0
        : exp(
            dot(values, fitted[cause].parameters) +
              dot(bases[cause].at(time), fitted[cause].spline),
          );

    const unbounded = fitted.flatMap((fit, own) =>
      unboundedTerms(covariates.names, fit.step).map((term) =>
        ratioSeries({ term, series: causeName(causes[own]) }),
      ),
    );
    const converged = fits.every((fit) => fit.converged) && unbounded.length === 0;
    const coefficients = fitted.flatMap((fit, own) =>
      coefficientRows(
        covariates,
        converged ? fit : { parameters: fit.parameters },
        options.level,
      ).map((row) => ({
        ...row,
        series: causes[own],
      })),
    );
    const stacks = stacksOf(sample, predict, at);
    const failure =
      unbounded.length > 0
        ? unboundedWarning(unbounded)
        : "Newton's method stopped short. Use fewer knots, or raise maxIterations.";
    return {
      estimates: [
        ...limitedAs(options.interval, [
          ...coefficients,
          ...ratioRows(coefficients, "hazard_ratio"),
          ...(converged ? fitted : []).flatMap((fit, own) =>
            hypothesisRows(covariates, fit, options.level).map((row) => ({
              ...row,
              series: `${causes[own]}, ${row.series}`,
            })),
          ),
        ]),
        ...curveRows(sample, predict, stacks, at),
        { term: "support", from: window[0], to: window[1] },
        ...causes.map((series, own) => ({
          term: "knot_count",
          series,
          estimate: breaks[own].length - 2,
        })),
        ...(options.model === "joint"
          ? []
          : fits.map(({ loglik }, own) => ({
              term: "loglik",
              series: causes[own],
              estimate: loglik,
            }))),
      ],
      warnings: converged ? warningsOf(sample, fitted, stacks, at) : [failure],
      n: sum(sample.weight),
      loglik: sum(fits.map((fit) => fit.loglik)),
      iterations: sum(fits.map((fit) => fit.iterations)),
      converged,
      detail: (): Detail => ({ names: covariates.names, stacks: stacksOf(sample, predict, whole) }),
    };
  },

  present(fits, { level, covariates }) {
    const style = {
      level,
      ratio: "hazard_ratio",
      isSeries: (series: string | null) => series !== null,
    } as const;
    const named = fits.map((fit) => ({
      ...fit,
      estimates: fit.estimates.map((row) => ({
        ...row,
        series: row.series && causeName(row.series),
      })),
    }));
    const stacks = fits.flatMap(stackFigures);
    if (!covariates)
      return {
        headline: "With no covariates, each cause's incidence is a spline in time.",
        figures: stacks,
      };
    return {
      headline: effectsHeadline(named, style).replaceAll(
        "The hazard ratio",
        "The subdistribution hazard ratio",
      ),
      figures: [forestFigure(named, style), ...stacks],
    };
  },
});

const FITS: Record<
  Options["model"],
  (sample: Sample, bases: BSplineBasis[], maxIterations: number) => SieveFit[]
> = {
  joint: (sample, bases, maxIterations) => [
    fitSieve({ ...sample, columns: sample.covariates.columns }, bases, maxIterations),
  ],

  // A subject with another cause never has this one, so it is free of it at its last visit, not
  // just at its own event.
  separate: ({ left, right, cause, weight, lastVisit, covariates }, bases, maxIterations) =>
    bases.map((basis, own) => {
      const isOther = (row: number): boolean => cause[row] >= 0 && cause[row] !== own;
      const rows = {
        left: tabulate(left.length, (row) => (isOther(row) ? lastVisit[row] : left[row])),
        right: tabulate(left.length, (row) => (isOther(row) ? Infinity : right[row])),
        cause: cause.map((code) => (code === own ? 0 : -1)),
      };
      return fitSieve({ ...rows, weight, columns: covariates.columns }, [basis], maxIterations);
    }),
};

function stacksOf(
  { profiles, causes }: Sample,
  predict: Predictor,
  at: number[],
): Detail["stacks"] {
  return profiles.map(({ label, values }) => ({
    label,
    at,
    causes: causes.map((name, own) => ({
      name: causeName(name),
      incidence: at.map((time) => -expm1(-predict(own, values, time))),
    })),
  }));
}

function curveRows(
  { causes, covariates }: Sample,
  predict: Predictor,
  stacks: Detail["stacks"],
  times: number[],
): Finding[] {
  const zero = rowAtZero(covariates).values;
  return causes.flatMap((cause, own) => [
    ...stacks.flatMap(({ label, causes: curves }) => {
      const series = label === null ? cause : `${cause}, ${label}`;
      return times.map((at, i) => ({
        term: "cdf",
        series,
        at,
        estimate: curves[own].incidence[i],
      }));
    }),
    ...times.map((at) => ({
      term: "baseline_cumulative_hazard",
      series: cause,
      at,
      estimate: predict(own, zero, at),
    })),
  ]);
}

function warningsOf(
  sample: Sample,
  fitted: CauseFit[],
  stacks: Detail["stacks"],
  at: number[],
): string[] {
  const { left, right, weight, causes, covariates, seen } = sample;
  const warnings: string[] = [];
  const parameters = sum(fitted.map((fit) => fit.parameters.length + fit.spline.length));
  if (covariates.names.length > 0 && fitted.some((fit) => !fit.covariance))
    warnings.push(
      "The scores are collinear, so there are no standard errors. Use fewer knots or covariates.",
    );
  else if (covariates.names.length > 0 && sum(weight) < FEWEST_PER_PARAMETER * parameters) {
    warnings.push(
      `With under ${FEWEST_PER_PARAMETER} subjects for each of ${parameters} parameters the standard errors run large: 95% limits covered about 97% of the time in such a design.`,
    );
  }
  const exceeding = stacks.filter((stack) =>
    at.some((_, i) => sum(stack.causes.map((own) => own.incidence[i])) > 1 + 1e-6),
  );
  if (exceeding.length > 0) {
    const labels = exceeding.map(({ label }) => `"${label ?? "the sample"}"`);
    warnings.push(
      `The predicted incidences add up to more than 1 for ${listOf(labels, 3)}: the model cannot hold there for every cause.`,
    );
  }
  const runaway = causes.filter((_, own) =>
    fitted[own].spline.some((value) => value < -15 || value > 3),
  );
  if (runaway.length > 0) {
    warnings.push(
      `The baseline of ${listOf(runaway.map(causeName))} runs to an incidence of 0 or 1 at an end of its range, as when no event comes early.`,
    );
  }
  const outside = at.filter((time) => time < seen[0] || time > seen[1]);
  if (outside.length > 0)
    warnings.push(
      `The predictions at ${listOf(outside.map(formatValue), 3)} lie outside the visits, and are guesses.`,
    );
  const visits = new Set([...left, ...right].filter(Number.isFinite));
  if (fitted.some((fit) => fit.spline.length > visits.size) && at.some((time) => !visits.has(time)))
    warnings.push(
      "A spline has more coefficients than there are distinct visits, so between visits its curve is arbitrary.",
    );
  return warnings;
}

function stackFigures({ group, detail, diagnostics }: GroupFit<Detail>): Figure[] {
  return (diagnostics.converged ? detail.stacks : []).map(({ label, ...stack }) =>
    stackedFigure({
      ...stack,
      title: [group, label].filter((part) => part !== null).join(", ") || undefined,
      caption:
        "Each cause's predicted incidence, stacked. Covariates that are not named are at their mean or reference level.",
    }),
  );
}
