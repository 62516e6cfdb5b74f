// One comparison of groups: the pooled estimates, and the test that the options and the data call for.
import {
  type Coding,
  type TestResult,
  asymptoticTest,
} from "../../../inference/permutation/linear-statistic.ts";
import { PermutationTest } from "../../../inference/permutation/permutation.ts";
import type { CurveFit } from "../../../model/curve/fit.ts";
import { partOf } from "../../../model/curve/sample.ts";
import type { Finding } from "../../../results/rows.ts";
import type { Recorder, Rounds } from "../../../rounds/rounds.ts";
import { cohortStatistic, fitCohortStrata } from "./cohort.ts";
import { marginTest } from "./margin.ts";
import { maxCombo } from "./max-combo.ts";
import { type LogrankOptions, alternativeOf, familyOf, namedRoute } from "./options.ts";
import { type ScoreFamily, rankScores } from "./rank-scores.ts";
import { ROUTES, type RouteName } from "./routes.ts";
import { type FittedStratum, type LogrankSample, fitStratum, isCohort } from "./strata.ts";
import { areVisitedAlike } from "./visits.ts";

interface Pooled {
  fits: Pick<CurveFit, "loglik" | "converged" | "iterations">[];
  sums: Float64Array;
  informative: boolean;
  route: RouteName;
  test(family: ScoreFamily): Rounds<TestResult>;
}

export function* compare(
  sample: LogrankSample,
  coding: Coding,
  options: LogrankOptions,
  record?: Recorder<Float64Array>,
): Rounds<Omit<Pooled, "test"> & { result: TestResult; components: Finding[] }> {
  const { scores, margin } = options;
  const alternative = alternativeOf(options);
  const { test, ...pooled } = (isCohort(sample) ? poolCohort : pool)(
    sample,
    coding,
    options,
    record,
  );
  if (scores === "max-combo") return { ...pooled, ...(yield* maxCombo(test, alternative)) };
  const result =
    margin === undefined ? yield* test(familyOf(options)) : marginTest(sample, margin, alternative);
  return { ...pooled, result, components: [] };
}

function pool(
  sample: LogrankSample,
  coding: Coding,
  options: LogrankOptions,
  record?: Recorder<Float64Array>,
): Pooled {
  const fitted = sample.strata.map((rows) => {
    const groups = new Int32Array(rows.map((row) => sample.groups.codes[row]));
    return fitStratum(partOf(sample, rows), groups, coding, familyOf(options));
  });
  const own = new PermutationTest(fitted, coding);
  const name = chooseRoute(fitted, coding, options);
  return {
    route: name,
    fits: fitted.map(({ fit }) => fit),
    sums: own.sums,
    informative: own.informative,
    test(scores) {
      const route = ROUTES[name];
      const replicates = options.inference === "auto" ? undefined : options.replicates;
      const settings = { ...options, scores, replicates, alternative: alternativeOf(options) };
      if (options.scores !== "max-combo")
        return route.run({ strata: fitted, coding, test: own, record }, settings);
      const strata = fitted.map((each) => ({
        ...each,
        scores: rankScores(each.coverage, each.mass, scores),
      }));
      return route.run({ strata, coding, test: new PermutationTest(strata, coding) }, settings);
    },
  };
}

function chooseRoute(strata: FittedStratum[], coding: Coding, options: LogrankOptions): RouteName {
  const isFree =
    options.inference === "auto" &&
    options.margin === undefined &&
    coding.axes <= ROUTES["wsr-normal"].mostGroups;
  return isFree && !areVisitedAlike(strata, coding) ? "wsr-normal" : namedRoute(options);
}

function poolCohort(sample: LogrankSample, coding: Coding, options: LogrankOptions): Pooled {
  const strata = fitCohortStrata(sample);
  const { sums, scale } = cohortStatistic(sample, strata, coding, familyOf(options));
  return {
    route: "score",
    fits: strata.map(({ fit }) => fit),
    sums,
    informative: scale.some((value) => value > 0),
    *test(family) {
      const statistic = cohortStatistic(sample, strata, coding, family);
      return asymptoticTest(statistic, coding, alternativeOf(options), statistic.scale);
    },
  };
}
