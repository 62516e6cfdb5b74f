// Do strata share one baseline hazard, once covariates have added to it? Counts visits that found
// the subject event-free, observed less expected. Assumes that the strata are visited alike. With W
// those counts by stratum, W' Cov(W)^- W is chi-square (Feng, Yuan and Zhao, theorem 3.1).
import * as z from "zod";
import type { Factor, Input } from "../../../data/input.ts";
import { GROUP, STRATUM } from "../../../data/roles.ts";
import {
  type AdditiveFit,
  correctedScores,
  fitAdditive,
  intensityOf,
  subtractInfluence,
} from "../../../model/additive/fit.ts";
import { type StageModel, stageModel } from "../../../model/additive/model.ts";
import {
  STAGED_DATA,
  type StagedSample,
  atRiskFrom,
  conversion,
  countMadeUp,
  failureWarning,
  hazardAndVisitRows,
  pairRows,
  readStagedSample,
  timeVarying,
  visitEffects,
} from "../../../model/additive/shared.ts";
import { sweep } from "../../../model/additive/sweep.ts";
import { chiSquareRow, limitedAs, waldStatistic } from "../../../model/inference/coefficients.ts";
import { outerProducts } from "../../../model/inference/variance.ts";
import { optionalCovariates, reference, waldInterval } from "../../../model/options.ts";
import { cholesky } from "../../../numeric/linear/cholesky.ts";
import { submatrix } from "../../../numeric/linear/cross-products.ts";
import { exp } from "../../../numeric/math.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { grid, sum } from "../../../numeric/vectors.ts";
import { at, level } from "../../../options/common.ts";
import type { Layer } from "../../../results/figure.ts";
import type { Fit } from "../../../results/fit.ts";
import { pText, perGroup, rowsOf } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { formatNumber, plural } from "../../../text.ts";
import { defineMethod } from "../../method.ts";

const MOST_STRATA = 100;
const SMALL_STRATUM = 15;
const MOST_CURVES = 12;

const options = z.strictObject({
  covariates: optionalCovariates,
  reference,
  timeVarying,
  visitEffects,
  conversion: conversion.default("extremes"),
  countMadeUp: countMadeUp.default(true),
  atRiskFrom,
  level,
  interval: waldInterval,
  at: at.describe("Where the cumulative baselines of event-free visits are reported."),
});

type Options = z.output<typeof options>;
type Sample = StagedSample & { strata: Factor };

export const stratumTest = defineMethod({
  name: "stratum-test",
  summary: "Whether strata share one baseline hazard, after additive effects of covariates.",
  data: `${STAGED_DATA}; \`stratum\` (or \`group\`); covariates, if any; weights.`,
  citation: "Feng, Yuan and Zhao, A test against the stratified additive hazards model",
  example: "{ method: stratum-test, covariates: [age], columns: { stratum: centre } }",
  options,
  estimands: () => ({ coefficients: "additive" }),
  read,
  analyse,

  present(fits) {
    const headline = perGroup(fits, (fit) => {
      const [[test], [guard]] = [rowsOf(fit, "stratum_test"), rowsOf(fit, "visit_test")];
      if (test.p === null) return "There is no test; see the warnings.";
      const caution =
        (guard.p ?? 1) < 0.05
          ? " The strata are visited at different rates, which can cause this alone."
          : "";
      return `Against equal baseline hazards, chi-square is ${formatNumber(test.statistic)} on ${plural(test.df!, "degree")} of freedom (${pText(test)}).${caution}`;
    });
    const figures = fits
      .filter(({ detail }) => detail.length > 0)
      .map(({ group, detail }) => ({
        title: group ?? undefined,
        caption:
          "The cumulative rate of visits that found the subject event-free, at mean covariates. With equal baselines the strata's curves agree at each visit; a lower one means earlier events.",
        x: { label: "Time" },
        y: { label: "Event-free visits", include: [0] },
        layers: detail,
      }));
    return { headline, figures };
  },
});

function read(input: Input, options: Options): Sample {
  const visits = readStagedSample(input, options);
  for (const warning of visits.warnings) input.warn(warning);
  const byGroup =
    !input.isMapped(STRATUM) && (input.has(STRATUM) ? input.isMapped(GROUP) : input.has(GROUP));
  const source = byGroup ? GROUP : STRATUM;
  const strata = input.factor(source);
  const { levels, codes } = strata;
  if (levels.length < 2 || levels.length > MOST_STRATA)
    input.fail(
      `The test needs 2 to ${MOST_STRATA} strata, but the column "${input.columnOf(source)}" has ${levels.length}.`,
      "Map stratum to another column.",
    );
  const sizes = new Float64Array(levels.length);
  codes.forEach((code, i) => (sizes[code] += visits.weight[i]));
  if (sizes.some((size) => size < SMALL_STRATUM))
    input.warn(`A stratum has fewer than ${SMALL_STRATUM} subjects, so the p-value is rough.`);

  const { covariates, paths } = visits;
  covariates.columns.forEach((column, j) => {
    const last = new Map(Array.from(codes, (code, i) => [code, column[paths[i][0].row]]));
    if (codes.every((code, i) => paths[i].every(({ row }) => column[row] === last.get(code))))
      input.warn(
        `The covariate "${covariates.names[j]}" is constant within strata, so it absorbs much of the difference that is being tested.`,
      );
  });
  return { ...visits, strata };
}

function* analyse(sample: Sample, options: Options): Rounds<Fit<Layer[]>> {
  const { covariates, strata } = sample;
  const n = sum(sample.weight);
  const model = stageModel(sample, options, strata);
  const fit = yield* once(() => fitAdditive(model));
  if ("failed" in fit) {
    const warnings = [failureWarning(fit, covariates.names)];
    return {
      n,
      converged: false,
      estimates: [{ term: "stratum_test" }],
      warnings,
      detail: () => [],
    };
  }
  const [events, visits] = yield* once(() =>
    [true, false].map((free) => scores(sample, model, fit, free)),
  );
  const [test, guard] = [testRow("stratum_test", events, n), testRow("visit_test", visits, n)];
  const warnings = test.df
    ? []
    : ["The strata are never at risk together at an event-free visit, so there is no test."];
  if (test.df && !guard.df)
    warnings.push("Everyone was visited at the same times, so `visit_test` has nothing to test.");
  if ((guard.p ?? 1) < 0.05)
    warnings.push(
      `The strata are visited at different rates (p = ${formatNumber(guard.p, 2)}). That alone can make the test reject, so it does not show that their hazards differ.`,
    );

  const { levels } = strata;
  const estimates: Finding[] = [
    test,
    guard,
    ...levels.map((series, k) => ({
      term: "score",
      series,
      estimate: events.parameters[k],
      se: Math.sqrt(events.covariance[k * levels.length + k]),
    })),
    ...pairRows(levels, events.covariance),
    ...limitedAs(options.interval, hazardAndVisitRows(sample, fit, model.unit, options.level)),
    ...(options.at ? baselineRows(sample, model, fit, options.at) : []),
  ];
  return {
    n,
    converged: Boolean(test.df),
    estimates,
    warnings,
    detail: () => baselineLayers(sample, model, fit),
  };
}

interface Scores {
  parameters: Float64Array;
  covariance: Float64Array;
}

/** Observed less expected visits by stratum: the event-free ones, or all. */
function scores(
  sample: Sample,
  model: StageModel,
  { visits, hazard }: AdditiveFit,
  eventFree: boolean,
): Scores {
  const beta = eventFree ? hazard.parameters : undefined;
  const { gradient, information, residuals } = correctedScores(model, visits, beta);
  if (eventFree) subtractInfluence(residuals, information, 0, hazard.influence);
  const count = model.strata.length;
  const shares = residuals.map((row) => row.subarray(-count));
  return { parameters: gradient.slice(-count), covariance: outerProducts(shares, sample) };
}

/** Keeping only the strata that add to the covariance's rank amounts to a generalised inverse. */
function testRow(term: string, scores: Scores, n: number): Finding {
  const size = scores.parameters.length;
  const chosen: number[] = [];
  for (let k = 0; k < size - 1; k++) {
    const block = submatrix(scores.covariance, size, [...chosen, k]);
    if (block.at(-1)! > 1e-14 * n && cholesky(block, chosen.length + 1, 1e-10)) chosen.push(k);
  }
  return chosen.length === 0
    ? { term }
    : chiSquareRow(term, waldStatistic(scores, chosen), chosen.length);
}

/** Breslow's estimate for each stage: pooled (`series` null), then within each stratum. */
function baselineRows(
  { strata, weight }: Sample,
  model: StageModel,
  fit: AdditiveFit,
  at: number[],
): Finding[] {
  const names = [null, ...strata.levels];
  const stages = model.blocks.flatMap((block, b) =>
    block.map((stage) => {
      const [times, totals] = [[] as number[], [new Float64Array(names.length)]];
      sweep(
        stage,
        intensityOf(model, model.strata, fit.visits[b].parameters, fit.hazard.parameters),
        {
          observe(counted, logTotal, shares) {
            const next = totals.at(-1)!.slice();
            for (const { subject } of counted) {
              const [rise, code] = [weight[subject] * exp(-logTotal), strata.codes[subject]];
              next[0] += rise;
              next[1 + code] += rise / shares[code];
            }
            times.push(counted[0].stop);
            totals.push(next);
          },
        },
      );
      return { times, totals };
    }),
  );
  return stages.flatMap(({ times, totals }, stage) =>
    names.flatMap((series, k) =>
      at.map((time) => {
        const estimate = totals[countAtMost(times, time / model.unit)][k];
        return { term: "baseline_visits", series, at: time, at2: stage + 1, estimate };
      }),
    ),
  );
}

function baselineLayers(sample: Sample, model: StageModel, fit: AdditiveFit): Layer[] {
  const last = sample.stages
    .flat()
    .reduce((most, { stop, eventFree }) => Math.max(most, eventFree ? stop : 0), 0);
  const x = [0, ...grid(0, last, 200)];
  const rows = baselineRows(sample, model, fit, x);
  const layers: Layer[] = [];
  for (let first = 0; first < rows.length && layers.length < MOST_CURVES; first += x.length) {
    const { series, at2 } = rows[first];
    const y = rows.slice(first, first + x.length).map(({ estimate }) => estimate!);
    if (series !== null)
      layers.push({ mark: "line", step: true, series: `${series}, visit ${at2}`, x, y });
  }
  return layers;
}
