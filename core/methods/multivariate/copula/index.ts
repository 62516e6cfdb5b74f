// The association of two interval-censored event times under Clayton's copula, with spline margins.
// Assumes that visits are independent of both times. Wu and Gao (2011).
import * as z from "zod";
import type { Factor } from "../../../data/input.ts";
import { GROUP, LEFT1, LEFT2 } from "../../../data/roles.ts";
import { type TwoEvents, readTwoEvents } from "../../../data/shapes/two-events.ts";
import { clamp } from "../../../numeric/math.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";
import {
  alternative,
  level,
  refuseUnused,
  replicateCount,
  support,
} from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { refuse } from "../../../results/errors.ts";
import type { GroupFit } from "../../../results/fit.ts";
import { limitsText, pText, perGroup, rowsOf } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { type Rounds, all } from "../../../rounds/rounds.ts";
import { formatNumber } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { JOINT_LABELS, type JointCurve, jointPicture, jointRows } from "../joint-curve.ts";
import { heatMapFigure } from "../surface.ts";
import { EVENTS, supportsOf, surfaceAxes, surfacePoints } from "../two-event-options.ts";
import {
  ALPHA_RANGE,
  type CopulaFit,
  type CopulaModel,
  bootstrapAlpha,
  fitAssociation,
} from "./association.ts";
import { claytonSurvival } from "./clayton.ts";
import { MARGINS } from "./margins.ts";
import { type Association, associationRows, associationWarnings, equalityRow } from "./rows.ts";

const options = z.strictObject({
  model: choiceOf(MARGINS)
    .default("spline")
    .describe("Each event's own distribution: a rising cubic `spline`, or Turnbull's `npmle`."),
  knots: z
    .int()
    .min(0)
    .max(100)
    .optional()
    .describe(
      "Interior knots of each spline, at quantiles of the interval ends; by default round(n^(1/3)) - 1.",
    ),
  support: support.describe(
    "The range of the first spline; by default from 0 to 5% beyond its largest time.",
  ),
  support2: support.describe(
    "The range of the second spline; by default `support` if that is given.",
  ),
  curve: z
    .enum(["survival", "cdf"])
    .default("survival")
    .describe("Report the share with neither event, or the share with both."),
  ...surfacePoints,
  interval: z
    .enum(["wald", "bootstrap", "none"])
    .default("wald")
    .describe(
      "`wald` takes the bootstrap standard error either side; `bootstrap` takes the resamples' quantiles.",
    ),
  level,
  replicates: replicateCount(200),
  alternative: alternative.describe(
    "For two groups. `greater`: the association is stronger in the second.",
  ),
});

type Options = z.output<typeof options>;
type Sample = TwoEvents & { groups?: Factor };

export const copula = defineMethod({
  name: "copula",
  summary: "How strongly two event times are associated, and their joint survival.",
  data: "Two events: left1, right1, left2, right2; group; weights.",
  citation: "Wu and Gao (2011)",
  example: "{ method: copula, replicates: 1000 }",
  options,
  extendable: true,

  read(input, chosen): Sample {
    if (chosen.model === "npmle") refuseUnused(options, chosen, ["knots"], "model: npmle");
    const sample = readTwoEvents(input);
    for (const [role, { left, right }] of [
      [LEFT1, sample.first],
      [LEFT2, sample.second],
    ] as const) {
      input.require(
        role,
        (i) => left[i] < right[i],
        (cell) => `The time ${cell} is exact, and the copula is fitted to intervals.`,
        "Widen it to the precision with which it was recorded, or use bivariate-npmle.",
      );
    }
    const groups = input.has(GROUP) ? input.factor(GROUP) : undefined;
    if (chosen.alternative !== "two-sided" && groups?.levels.length !== 2)
      input.fail(
        "A one-sided `alternative` needs exactly two groups.",
        "Leave it out, or map `group`.",
      );
    return groups && groups.levels.length > 1 ? { ...sample, groups } : sample;
  },

  *analyse(sample, options) {
    const { weight, groups } = sample;
    const supports = supportsOf(sample, options, 1 / 20);
    const axes = surfaceAxes(options, supports, true);
    const fitters = [sample.first, sample.second].map((ends, axis) =>
      MARGINS[options.model](ends, {
        support: supports[axis],
        closed: sample.closed,
        knots: options.knots,
      }),
    );
    const model: CopulaModel = (counts, near) =>
      fitAssociation(
        fitters.map((fitter, axis) => fitter(counts, near?.[axis])),
        counts,
      );
    const pooled = model(weight);
    if (Number.isNaN(pooled.alpha)) {
      refuse(
        "The data say nothing of the association: for one event, every subject could have had the same time.",
        "Check the columns of the times, or describe each event alone with npmle.",
      );
    }

    const parts = (groups?.levels ?? []).map((series, code) => {
      const own = tabulate(weight.length, (row) => (groups!.codes[row] === code ? weight[row] : 0));
      return {
        key: `group ${series}`,
        run: () => associationOf(series, model(own), model, own, options),
      };
    });
    const found = yield* all([
      { key: "pooled", run: () => associationOf(null, pooled, model, weight, options) },
      ...parts,
    ]);
    const joint = jointOf(pooled, options.curve);
    return {
      estimates: [
        ...found.flatMap((association) => associationRows(association, options)),
        ...(groups ? [equalityRow(found.slice(1), options)] : []),
        ...jointRows(options.curve, joint, axes),
        ...marginRows(pooled, options.model === "spline" ? supports : []),
      ],
      warnings: found.flatMap((association) => associationWarnings(association, options)),
      n: sum(weight),
      loglik: pooled.loglik,
      converged: found.every(({ converged }) => converged) && pooled.alpha < ALPHA_RANGE[1],
      detail: () => jointPicture(joint, supports),
    };
  },

  present: (fits, { curve, level }) => ({
    headline: perGroup(fits, (fit) => sentenceOf(fit, level)),
    figures: fits.map(({ group, detail }) =>
      heatMapFigure({
        ...detail,
        title: group ?? undefined,
        label: JOINT_LABELS[curve],
        caption:
          "The joint distribution under Clayton's copula, with each event's own curve along its axis.",
      }),
    ),
  }),
});

function* associationOf(
  series: string | null,
  { alpha, margins }: CopulaFit,
  model: CopulaModel,
  weight: Float64Array,
  { interval, replicates, level }: Options,
): Rounds<Association> {
  const resampled = interval !== "none" && !Number.isNaN(alpha);
  const found = resampled
    ? yield* bootstrapAlpha((counts) => model(counts, margins), weight, replicates, level)
    : undefined;
  const converged = margins.every((margin) => margin.converged);
  return { series, alpha, converged, spread: found?.summary, warnings: found?.warnings ?? [] };
}

function jointOf({ alpha, margins }: CopulaFit, curve: Options["curve"]): JointCurve {
  const joint = (u: number, v: number): number =>
    clamp(claytonSurvival(alpha, u, v) + (curve === "cdf" ? 1 - u - v : 0), 0, 1);
  return {
    margin: (axis, time) =>
      curve === "cdf" ? 1 - margins[axis].survival(time) : margins[axis].survival(time),
    surface(at, at2) {
      const up = at2.map((time) => margins[1].survival(time));
      return at.map((time) => margins[0].survival(time)).flatMap((u) => up.map((v) => joint(u, v)));
    },
  };
}

function marginRows({ margins }: CopulaFit, supports: Support[]): Finding[] {
  return [
    ...supports.map(([from, to], axis) => ({ term: "support", series: EVENTS[axis], from, to })),
    ...margins.flatMap(({ knots, loglik }, axis) => [
      ...knots.map((estimate, k) => ({ term: "knot", series: EVENTS[axis], at: k + 1, estimate })),
      { term: "marginal_loglik", series: EVENTS[axis], estimate: loglik },
    ]),
  ];
}

function sentenceOf(fit: GroupFit, level: number): string {
  const [[tau], [independence], [equality]] = ["tau", "independence", "equal_association"].map(
    (term) => rowsOf(fit, term),
  );
  const test = independence ? `; against independence, ${pText(independence)}` : "";
  const groups = equality ? ` For equal association in the groups, ${pText(equality)}.` : "";
  return `Kendall's tau between the two event times is ${formatNumber(tau.estimate)}${limitsText(tau, level)}${test}.${groups}`;
}
