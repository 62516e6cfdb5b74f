// Do several groups share one decreasing density? Groeneboom and Jongbloed (2014), section 9.2.
// With the groups' Grenander estimates f_j and the pooled one f, the statistics sum the integrals
// of |f_j - f| or of |f_i - f_j|, or log(f_j / f) over the data.
import * as z from "zod";
import { rowsByLevel } from "../../../data/factor.ts";
import { X } from "../../../data/roles.ts";
import { readGroups } from "../../../data/shapes/groups.ts";
import {
  type PlainSample,
  mergeTies,
  readPositiveRows,
} from "../../../data/shapes/plain-sample.ts";
import { rowsOfSubjects } from "../../../inference/resample.ts";
import { Minorant, type StepFunction } from "../../../numeric/isotonic/minorant.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { pick, sum, tabulate } from "../../../numeric/vectors.ts";
import { replicateCount, support, supportOf } from "../../../options/common.ts";
import { choiceOf, oneOrMany } from "../../../options/schema.ts";
import type { Layer } from "../../../results/figure.ts";
import { pText, perGroup } from "../../../results/presenting.ts";
import { once } from "../../../rounds/rounds.ts";
import { defineMethod } from "../../method.ts";
import { InverseIntegral, requireDrawable, upperTails } from "../drawing.ts";
import { fitGrenander, fittedCdf, meanLoglik } from "../grenander-fit.ts";
import { misfitWarnings, stepLine, tieWarnings } from "../presenting.ts";
import { requireStartAtZero } from "../sample.ts";
import { cellsOf, crossValidatedBandwidth, stepSmoother } from "../smoothing.ts";

type Statistic = (groups: StepFunction[], pooled: StepFunction, sizes: number[]) => number;

const STATISTICS = {
  pooled: (groups, pooled) => sum(groups.map((group) => distance(group, pooled))),
  pairwise: (groups) =>
    sum(groups.map((group, i) => sum(groups.slice(0, i).map((other) => distance(group, other))))),
  "likelihood-ratio": (groups, pooled, sizes) =>
    sum(groups.map((group, i) => sizes[i] * meanLoglik(group))) - sum(sizes) * meanLoglik(pooled),
} satisfies Record<string, Statistic>;

const options = z.strictObject({
  model: oneOrMany(choiceOf(STATISTICS)).default(["pooled"]).describe("The statistic, or several."),
  resampleFrom: z
    .enum(["npmle", "smle"])
    .default("npmle")
    .describe(
      "Draw from the pooled Grenander estimate, or from it smoothed with a cross-validated bandwidth.",
    ),
  support,
  replicates: replicateCount(1999),
});

interface Groups {
  pooled: PlainSample;
  groups: PlainSample[];
}

interface Detail {
  label: string;
  layers: Layer[];
}

const SMALL_GROUP = 10;

export const decreasingDensityTest = defineMethod<
  "decreasing-density-test",
  typeof options,
  Groups,
  Detail
>({
  name: "decreasing-density-test",
  summary: "Do two or more groups share one decreasing density?",
  data: "`x`, above 0; `group`; optionally whole-number weights.",
  citation: "Groeneboom and Jongbloed (2014); Durot, Groeneboom and Lopuhaä (2013)",
  example: "{ method: decreasing-density-test, columns: { x: months, group: region } }",
  options,
  extendable: true,

  read(input, { support }) {
    requireStartAtZero(input, support);
    const rows = readPositiveRows(input);
    requireDrawable(input, rows.weight);
    const factor = readGroups(input);
    const groups = rowsByLevel(factor).map((own, code) =>
      mergeTies({ x: pick(rows.x, own), weight: pick(rows.weight, own) }, factor.levels[code]),
    );
    if (groups.some(({ n }) => n < SMALL_GROUP))
      input.warn(
        `A group has fewer than ${SMALL_GROUP} subjects, so the p-value is rough, and can be too small.`,
      );
    return { pooled: mergeTies(rows, input.columnOf(X)), groups };
  },

  *analyse({ pooled, groups }, options) {
    const [, end] = supportOf(options.support, pooled.x);
    const [names, sizes] = [[...new Set(options.model)], groups.map(({ n }) => n)];
    const statistics = (own: StepFunction[], all: StepFunction): number[] =>
      names.map((name) => STATISTICS[name](own, all, sizes));
    const [fits, common] = [groups.map(fitGrenander), fitGrenander(pooled)];
    const observed = statistics(fits, common);
    const source =
      options.resampleFrom === "smle" ? yield* once(() => smoothed(pooled, common, end)) : common;
    const refit = refitter(source, sizes);
    const tails = yield* upperTails(observed, options.replicates, (random) =>
      statistics(...refit(random)),
    );
    const misfits = groups.flatMap((group, i) =>
      misfitWarnings(group, fittedCdf(fits[i]), `as if the density of "${group.label}" decreases`),
    );
    return {
      estimates: names.map((series, i) => ({
        term: "decreasing_density_test",
        series,
        statistic: observed[i],
        ...tails[i],
      })),
      n: pooled.n,
      warnings: [...misfits, ...tieWarnings(pooled)],
      detail: () => ({
        label: pooled.label,
        layers: fits.map((fit, i) => ({ ...stepLine(fit), series: groups[i].label })),
      }),
    };
  },

  present: (fits) => ({
    headline: perGroup(
      fits,
      ({ estimates }) => `Test of equal decreasing densities: ${pText(estimates[0])}.`,
    ),
    figures: fits.slice(0, 12).map(({ group, detail }) => ({
      title: group ?? undefined,
      caption: "Each group's Grenander estimate.",
      x: { label: detail.label },
      y: { label: "Density", include: [0] },
      layers: detail.layers,
    })),
  }),
});

/** The integral of the absolute difference; each density is 0 after its last edge. */
function distance(first: StepFunction, second: StepFunction): number {
  let total = 0;
  for (let i = 0, j = 0, from = 0; i < first.levels.length || j < second.levels.length;) {
    const [inFirst, inSecond] = [i < first.levels.length, j < second.levels.length];
    const to = Math.min(
      inFirst ? first.edges[i + 1] : Infinity,
      inSecond ? second.edges[j + 1] : Infinity,
    );
    total +=
      (to - from) * Math.abs((inFirst ? first.levels[i] : 0) - (inSecond ? second.levels[j] : 0));
    if (inFirst && !(first.edges[i + 1] > to)) i++;
    if (inSecond && !(second.edges[j + 1] > to)) j++;
    from = to;
  }
  return total;
}

function smoothed(sample: PlainSample, fit: StepFunction, end: number): StepFunction {
  const { edges, middles } = cellsOf(end, 1000);
  const density = stepSmoother(middles, crossValidatedBandwidth(sample, fit, end), [0, end])(fit);
  return { edges, levels: density.map((value) => Math.max(0, value)) };
}

/**
 * Draws the pooled sample in order, deals it to the groups, and fits each group and all together.
 */
function refitter(
  source: StepFunction,
  sizes: number[],
): (random: Random) => [StepFunction[], StepFunction] {
  const [n, inverse] = [sum(sizes), new InverseIntegral(source)];
  const [minorant, x] = [new Minorant(n + 1), new Float64Array(n + 1)];
  const own = sizes.map((size) => new Float64Array(size + 1));
  const [pooledCdf, ...cdfs] = [n, ...sizes].map((size) => tabulate(size + 1, (i) => i / size));
  const inOrder = rowsOfSubjects(Float64Array.from(sizes));
  const [labels, filled] = [inOrder.slice(), new Int32Array(sizes.length)];
  return (random) => {
    for (let i = 1; i <= n; i++) x[i] = x[i - 1] + random.exponential();
    const scale = inverse.total / (x[n] + random.exponential());
    for (let i = 1; i <= n; i++) x[i] *= scale;
    inverse.apply(x, n);
    labels.set(inOrder);
    random.shuffle(labels);
    filled.fill(0);
    for (let i = 0; i < n; i++) own[labels[i]][++filled[labels[i]]] = x[i + 1];
    return [
      own.map((values, group) => minorant.concave(values, cdfs[group])),
      minorant.concave(x, pooledCdf),
    ];
  };
}
