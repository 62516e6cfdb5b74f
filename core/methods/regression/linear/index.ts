// How far do covariates shift the event time, if each subject was seen once? Event time = x'beta + error.
// Assumes errors independent of the covariates and the visit, of any smooth law. Groeneboom and Hendrickx (2017).
import * as z from "zod";
import type { Input } from "../../../data/input.ts";
import { readCurrentStatus } from "../../../data/shapes/current-status.ts";
import type { Terms } from "../../../model/inference/coefficients.ts";
import { noFit } from "../../../model/inference/no-fit.ts";
import { contrasts, covariates, profiles, quantiles, reference } from "../../../model/options.ts";
import {
  type CurveDetail,
  effectsHeadline,
  forestFigure,
} from "../../../model/reporting/presenting.ts";
import { readPredictors } from "../../../model/sample.ts";
import { finiteRange, sum } from "../../../numeric/vectors.ts";
import { at, curve, level, replicateCount } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import type { Fit } from "../../../results/fit.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { defineMethod } from "../../method.ts";
import { ESTIMATORS } from "./fit.ts";
import { coefficientLimits } from "./limits.ts";
import { type LinearFit, linearFigures, linearLayers, predictionRows } from "./result.ts";
import { type Start, startOf, withSubjects } from "./start.ts";

const MOST_RANKED = 50_000;
const FEW_TIMES = 20;

const FAILURES = {
  unbounded:
    "There is no finite estimate: a coefficient can grow without end and fit no worse, as when a group has no events or only events. Merge levels or leave the covariate out.",
  unsettled: "The search found no point at which all the scores cross zero. Try fewer covariates.",
};

const options = z.strictObject({
  covariates,
  reference,
  contrasts,
  model: choiceOf(ESTIMATORS)
    .default("simple-score")
    .describe(
      "`simple-score` needs no smoothing. `efficient-score` weighs it by the errors' estimated density. `rank-correlation` takes one covariate.",
    ),
  bandwidth: z
    .number()
    .positive()
    .optional()
    .describe(
      "Of the errors' density in the efficient score; by default 2 R n^(-1/7), with R the range of their estimate's jumps.",
    ),
  interval: z
    .enum(["smooth-bootstrap", "bootstrap", "basic-bootstrap", "wald", "none"])
    .default("smooth-bootstrap")
    .describe(
      "Normal limits from statuses drawn anew at the same visits; percentiles from resampled subjects; the same, reflected about the estimate; or a multiple of the standard error.",
    ),
  variance: z
    .enum(["plug-in", "bootstrap"])
    .optional()
    .describe(
      "For `wald`: the limiting variance with kernel estimates (the default), or that of the resamples.",
    ),
  level,
  replicates: replicateCount(1000),
  profiles,
  quantiles,
  at: at.describe("Where to report the predicted curves, if at all."),
  curve,
});

type Options = z.output<typeof options>;

/** A coefficient of the data's own unit is the fitted one over `scale`. */
type Sample = Omit<LinearFit, "coefficients"> &
  Terms & {
    start: Start;
  };

export const linear = defineMethod({
  name: "linear",
  summary: "How far covariates shift the event time, from current status data.",
  data: "Current status; covariates; weights.",
  citation: "Groeneboom and Hendrickx (2017)",
  example: "{ method: linear, covariates: [group] }",
  options,
  extendable: true,

  read: readSample,

  *analyse(sample, options): Rounds<Fit<CurveDetail>> {
    const { data, start, names, unit } = sample;
    const n = sum(data.total);
    const bandwidth = options.bandwidth && options.bandwidth / unit;
    const tolerance = names.length === 1 ? 1e-7 : 1e-3;
    const { coefficients, failure, iterations } = yield* once(() =>
      ESTIMATORS[options.model].solve(data, start, { tolerance, bandwidth }),
    );
    if (failure) return { ...noFit(names, n, FAILURES[failure]), iterations };
    const { rows, warnings } = yield* coefficientLimits(sample, coefficients, bandwidth, options);
    const fit = { ...sample, coefficients };
    const detail = (): CurveDetail => ({ names, ...linearLayers(fit, options.curve) });
    return {
      estimates: [...rows, ...predictionRows(fit, options)],
      n,
      iterations,
      warnings,
      detail,
    };
  },

  present(fits, { level, curve }) {
    const style = { level, noun: "shift in time" };
    const own = fits.flatMap(({ group, detail }) =>
      linearFigures(detail, curve).map((figure) => ({ ...figure, title: group ?? undefined })),
    );
    return { headline: effectsHeadline(fits, style), figures: [forestFigure(fits, style), ...own] };
  },
});

function readSample(input: Input, options: Options): Sample {
  const { time, positive, total } = readCurrentStatus(input);
  const { covariates, targets } = readPredictors(input, options, total, {});
  const { names, columns } = covariates;
  if (sum(positive) === 0 || sum(positive) === sum(total))
    input.fail(
      "Every subject has the same status, which says nothing of the covariates.",
      "Check the status column.",
    );
  if (options.model === "rank-correlation" && (names.length > 1 || time.length > MOST_RANKED))
    input.fail(
      `Rank correlation takes one coefficient, and at most ${MOST_RANKED} rows.`,
      "Use model: simple-score.",
    );
  if (options.variance && options.interval !== "wald")
    input.fail("`variance` is for Wald intervals.", "Set interval: wald, or leave it out.");
  if (options.bandwidth && options.model !== "efficient-score")
    input.fail(
      "`bandwidth` is for the efficient score.",
      "Set model: efficient-score, or leave it out.",
    );

  const [origin, last] = finiteRange(time);
  const unit = last - origin || 1;
  const data = withSubjects({
    time: time.map((visit) => (visit - origin) / unit),
    positive,
    total,
    columns,
  });
  const start =
    startOf(data) ??
    input.fail(
      "The time of the visit is constant, or follows from the covariates, so no shift in time can be estimated.",
      "Leave out any covariate that fixes the time.",
    );
  if (start.rise < 2) {
    input.warn(
      "Given the covariates, the share of positives barely rises with time, if at all: the estimates and their limits are unreliable.",
    );
  }
  if (new Set(data.time).size < FEW_TIMES) {
    input.warn(
      `The visits fall on fewer than ${FEW_TIMES} distinct times. A shift is then known only to within their spacing, which its limits do not allow for.`,
    );
  }
  return {
    data,
    start,
    names,
    owners: covariates.owners,
    contrasts: covariates.contrasts,
    origin,
    unit,
    profiles: targets,
    scale: covariates.scale.map((own) => own / unit),
  };
}
