// Are the event times compatible with a given law, or with a family of laws? By a smooth test (Neyman
// 1937), or by the Cramér-von Mises distance from the NPMLE and the leveraged bootstrap (Ren 2003).
import type { Input } from "../../../data/input.ts";
import { singleVisits } from "../../../data/shapes/current-status.ts";
import type { Intervals } from "../../../data/shapes/ends.ts";
import { readIntervals } from "../../../data/shapes/intervals.ts";
import { stepLayers } from "../../../npmle/step-cdf.ts";
import { finiteRange, grid, sum } from "../../../numeric/vectors.ts";
import { refuseUnused } from "../../../options/common.ts";
import { refuse } from "../../../results/errors.ts";
import type { Layer } from "../../../results/figure.ts";
import type { GroupFit } from "../../../results/fit.ts";
import { curveFigure, pText, perGroup, rowsOf } from "../../../results/presenting.ts";
import { formatLevel, formatNumber, formatPercent, listOf } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { type Atoms, Misfit, atomsOf } from "./leveraged-bootstrap.ts";
import { NULL_FAMILIES, type NullFamily } from "./null-laws.ts";
import { type FitOptions, inferenceOf, options } from "./options.ts";
import { type SmoothStatistic, smoothStatistic } from "./smooth-test.ts";
import { bootstrapTest, leveragedTest, smoothTest } from "./tests.ts";

const TESTS = {
  smooth: smoothTest,
  leveraged: leveragedTest,
  "leveraged-once": leveragedTest,
  bootstrap: bootstrapTest,
};

export const goodnessOfFit = defineMethod({
  name: "goodness-of-fit",
  summary: "Are the event times compatible with a given law, or with a family of laws?",
  data: "Intervals, current status or right-censored times; weights.",
  citation: "Ren (2003); Neyman (1937)",
  example: "{ method: goodness-of-fit, family: weibull }",
  options,
  estimands: () => ({ nullHypothesis: "law" }),

  read(input, chosen) {
    if (chosen.parameters) refuseUnused(options, chosen, ["estimator"], "given `parameters`");
    const inference = inferenceOf(chosen);
    if (!inference.startsWith("leveraged")) {
      const sizeRule = chosen.sizeRule === "exact" ? undefined : chosen.sizeRule;
      refuseUnused(
        options,
        { ...chosen, sizeRule },
        ["resampleSize", "sizeRule"],
        `inference: ${inference}`,
      );
    }
    if (inference === "smooth" && chosen.estimator === "moments")
      input.fail("The smooth test estimates by likelihood.", "Leave out `estimator`.");
    const sample = readIntervals(input);
    checkLaw(input, chosen);
    checkTimes(input, sample, chosen);
    return sample;
  },

  *analyse(sample, options) {
    const family: NullFamily = NULL_FAMILIES[options.family];
    const atoms = atomsOf(sample);
    const parameters = parametersOf(sample, options, atoms);
    const cdf = parameters && family.cdf(parameters);
    if (!cdf)
      refuse(
        `The data do not determine the parameters of the ${options.family} law.`,
        "Give `parameters`, or try another `family`.",
      );
    const distanceIn = (other: Intervals): number | undefined => {
      const own = atomsOf(other);
      const refitted = parametersOf(other, options, own);
      const law = refitted && family.cdf(refitted);
      return law && own.fit.converged
        ? new Misfit(own.time.map(law), own.mass).distance
        : undefined;
    };
    const smoothIn = (other: Intervals): SmoothStatistic | undefined => {
      const refitted = parametersOf(other, options);
      return (
        refitted &&
        family.cdf(refitted) &&
        smoothStatistic(other, family, refitted, !options.parameters)
      );
    };
    const { curve, fit } = atoms;
    const misfit = new Misfit(atoms.time.map(cdf), atoms.mass);
    const tail = curve.to.at(-1) === Infinity ? curve.mass.at(-1)! : 0;
    const { rows, warnings } = yield* TESTS[inferenceOf(options)](
      { sample, atoms, cdf, misfit, tail, distanceIn, smoothIn },
      options,
    );

    const n = sum(sample.weight);
    const estimates = [
      ...family.parameters.map((term, i) => ({ term, estimate: parameters[i] })),
      { term: "distance", estimate: misfit.distance, statistic: n * misfit.distance },
      ...rows,
    ];
    const detail = (): Layer[] => {
      const [first, last] = finiteRange(sample.left, sample.right, [0]);
      const x = [first, ...grid(first, last, 200)];
      return [
        ...stepLayers(curve, last, "nonparametric"),
        { mark: "line", series: options.family, x, y: x.map(cdf) },
      ];
    };
    return {
      estimates,
      warnings,
      detail,
      n,
      loglik: fit.loglik,
      converged: fit.converged,
      iterations: fit.iterations,
    };
  },

  present: (fits, options) => ({
    headline: perGroup(fits, (fit) => verdict(fit, options)),
    figures: fits.map(({ group, detail }) => ({
      ...curveFigure(
        "cdf",
        detail,
        "The law under test, over the nonparametric estimate. Inside a shaded box the data do not say where the curve runs.",
      ),
      title: group ?? undefined,
    })),
  }),
});

function parametersOf(sample: Intervals, options: FitOptions, atoms?: Atoms): number[] | undefined {
  const family: NullFamily = NULL_FAMILIES[options.family];
  const given = options.parameters;
  if (given) return family.parameters.map((name) => given[name]);
  const estimator =
    options.estimator ??
    (family.moments && inferenceOf(options).startsWith("leveraged") ? "moments" : "likelihood");
  return estimator === "moments"
    ? family.moments?.(atoms ?? atomsOf(sample))
    : family.likelihood?.(sample);
}

function checkLaw(input: Input, { family: name, parameters, estimator }: FitOptions): void {
  const family: NullFamily = NULL_FAMILIES[name];
  const names = listOf(family.parameters.map((each) => `\`${each}\``));
  if (!parameters) {
    if (!family.likelihood)
      input.fail(`The ${name} law cannot be estimated.`, `Give ${names} in \`parameters\`.`);
    if (estimator === "moments" && !family.moments)
      input.fail(`The ${name} law cannot be estimated by moments.`, "Leave out `estimator`.");
    return;
  }
  if (Object.keys(parameters).sort().join() !== family.parameters.toSorted().join())
    input.fail(
      `The ${name} law takes ${names} in \`parameters\`.`,
      "Give just those, or none to test the whole family.",
    );
  if (!family.cdf(family.parameters.map((each) => parameters[each])))
    input.fail(
      `There is no ${name} law with these \`parameters\`.`,
      "A rate or a spread must be positive.",
    );
}

function checkTimes(
  input: Input,
  { left, right }: Intervals,
  { family: name, inference }: FitOptions,
): void {
  const family: NullFamily = NULL_FAMILIES[name];
  if (finiteRange(left, right)[1] === -Infinity)
    input.fail("No row has a finite end.", "Check the columns of the times.");
  if (!family.signed && right.some((end) => end <= 0))
    input.fail(
      `Some events came by time 0, which the ${name} law does not allow.`,
      "Use family: normal, or measure time from an earlier start.",
    );
  if (inference === "bootstrap" && !singleVisits({ left, right }))
    input.fail(
      "The parametric bootstrap needs every subject's visits, so it takes only current status data: one finite end in each row.",
      "Leave out `inference`.",
    );
}

function verdict(fit: GroupFit, options: FitOptions): string {
  const { family, parameters, alpha } = options;
  const test = { smooth: "A smooth test", bootstrap: "A parametric bootstrap" }[
    inferenceOf(options) as string
  ];
  const value = (term: string): number | null => rowsOf(fit, term)[0].estimate;
  const law = parameters ? `given ${family} law` : `${family} family`;
  const outcome = `${value("decision") ? "rejected" : "did not reject"} the ${law} at the ${formatLevel(alpha)} level`;
  if (test) return `${test} ${outcome}: ${pText(rowsOf(fit, "decision")[0])}.`;
  return `On these data a randomised test rejects with chance ${formatPercent(value("decision_chance"))}; with this seed it ${outcome}. One sample of ${formatNumber(value("resample_size"))} from the estimate rejects with chance ${formatPercent(value("rejection_chance"))}, against about ${formatLevel(alpha)} if the law fits.`;
}
