// The ways from the subjects' scores to a p-value (Fay and Shih 2012, section 5.1).
import {
  type Coding,
  type LinearStatistic,
  type TestResult,
  asymptoticTest,
  diagonalOf,
  emptyStatistic,
} from "../../../inference/permutation/linear-statistic.ts";
import { PermutationTest, type Sides } from "../../../inference/permutation/permutation.ts";
import { refuse } from "../../../results/errors.ts";
import { type Recorder, type Rounds, once } from "../../../rounds/rounds.ts";
import { IMPUTED_TIMES, addLogrank } from "./classical.ts";
import { type ScoreFamily, timeWeightOf } from "./rank-scores.ts";
import { addEfficientInformation } from "./score-test.ts";
import type { FittedStratum } from "./strata.ts";
import {
  combinedTest,
  imputer,
  limitingVariance,
  logrankOfCells,
  permutedImputations,
} from "./within-subject.ts";

export const PERMUTATIONS = 9999;
export const IMPUTATIONS = 999;
const SAFER = "The safest is inference: wsr-permutation.";
const IF_VISITED_ALIKE = `this test can reject too often unless the groups are visited alike. ${SAFER}`;
const LIBERAL = `this test rejects too often. ${SAFER}`;

export interface Comparison {
  strata: FittedStratum[];
  coding: Coding;
  /** On the subjects' scores. */
  test: PermutationTest;
  record?: Recorder<Float64Array>;
}

export interface RouteSettings extends Sides {
  scores: ScoreFamily;
  replicates?: number;
  innerReplicates: number;
}

export interface Route {
  /** For the headline. */
  name: string;
  run(comparison: Comparison, settings: RouteSettings): Rounds<TestResult>;
  /** In a test of any difference, whose variance is then a matrix. */
  mostGroups?: number;
  /** It uses the ordinary logrank statistic, which has no normal scores. */
  classical?: boolean;
  /** It resamples within subjects. */
  imputes?: boolean;
  /** It refers the statistic to the normal law, with a variance that it need not draw. */
  asymptotic?: boolean;
  /** It is offered only for comparison. */
  invalid?: boolean;
  /** What to know if a group is small. */
  ifSmall?: string;
}

/** The permutation variance is the scale against which another variance counts as none. */
function referrer(
  { test, coding }: Comparison,
  { alternative }: Sides,
): (statistic: LinearStatistic) => TestResult {
  const scale = diagonalOf(test.linear.variance, coding.axes);
  return (statistic) => asymptoticTest(statistic, coding, alternative, scale);
}

function singleImputation(place: keyof typeof IMPUTED_TIMES): Route {
  return {
    name: `${place} imputation, which is not valid if visits depend on the group`,
    mostGroups: 500,
    classical: true,
    asymptotic: true,
    invalid: true,
    *run({ strata, coding }, { scores, alternative }) {
      const statistic = emptyStatistic(coding);
      const scale = new Float64Array(coding.axes);
      for (const { intervals, labels } of strata) {
        if (labels.sizes.length < 2) continue;
        addLogrank(statistic, IMPUTED_TIMES[place](intervals), labels, timeWeightOf(scores));
        labels.value.forEach(
          (code, g) => (scale[labels.axis[g]] = Math.max(scale[labels.axis[g]], code * code)),
        );
      }
      return asymptoticTest(statistic, coding, alternative, scale);
    },
  };
}

export const ROUTES = {
  normal: {
    name: "permutation variance",
    asymptotic: true,
    ifSmall:
      "the normal approximation is rough and can reject too often. Consider inference: exact, or wsr-permutation if one group is seen more often.",
    *run({ test }, { alternative }) {
      return { ...test.observed, ...test.normal(alternative) };
    },
  },
  exact: {
    name: "all permutations",
    ifSmall: IF_VISITED_ALIKE,
    *run({ test }, sides) {
      const p = yield* once(() => test.exact(sides) ?? null);
      if (p) return { ...test.observed, ...p };
      return refuse(
        "There are too many permutations for an exact p-value.",
        "Use inference: permutation; more `replicates` bring it as near as you like.",
      );
    },
  },
  permutation: {
    name: "random permutations",
    ifSmall: IF_VISITED_ALIKE,
    *run({ test, record }, settings) {
      const p = yield* test.monteCarlo(settings.replicates ?? PERMUTATIONS, settings, record);
      return { ...test.observed, ...p };
    },
  },
  score: {
    name: "score test",
    asymptotic: true,
    ifSmall: LIBERAL,
    mostGroups: 500,
    *run(comparison, settings) {
      const { strata, coding, test } = comparison;
      const { variance } = emptyStatistic(coding);
      for (const stratum of strata) {
        if (stratum.labels.sizes.length > 1)
          addEfficientInformation(variance, coding.axes, stratum, settings.scores);
      }
      return referrer(comparison, settings)({ sums: test.sums, variance });
    },
  },
  "wsr-normal": {
    name: "within-subject resampling with the permutation variance",
    asymptotic: true,
    mostGroups: 100,
    imputes: true,
    *run(comparison, settings) {
      const { strata, coding, test } = comparison;
      const refer = referrer(comparison, settings);
      if (settings.replicates === undefined)
        return refer({
          sums: test.sums,
          variance: limitingVariance(strata, coding, settings.scores),
        });
      const impute = imputer(strata, settings.scores);
      return yield* combinedTest(
        settings.replicates,
        (random) => new PermutationTest(impute(random), coding).linear,
        coding,
        refer,
      );
    },
  },
  "wsr-permutation": {
    name: "within-subject resampling with random permutations",
    imputes: true,
    *run({ strata, coding, test }, settings) {
      if (!test.informative) return { ...test.observed, p: 1 };
      const counts: [number, number] = [
        settings.replicates ?? IMPUTATIONS,
        settings.innerReplicates,
      ];
      const impute = imputer(strata, settings.scores);
      const p = yield* permutedImputations(counts, impute, coding, settings, test.tail(settings));
      return { ...test.observed, ...p };
    },
  },
  "wsr-hly": {
    name: "within-subject resampling with the hypergeometric variance",
    ifSmall: LIBERAL,
    mostGroups: 100,
    classical: true,
    imputes: true,
    *run(comparison, settings) {
      const { strata, coding, test } = comparison;
      if (!test.informative) return { ...test.observed, p: 1 };
      const impute = imputer(
        strata.filter(({ labels }) => labels.sizes.length > 1),
        settings.scores,
      );
      return yield* combinedTest(
        settings.replicates ?? IMPUTATIONS,
        (random) => logrankOfCells(impute(random), coding, timeWeightOf(settings.scores)),
        coding,
        referrer(comparison, settings),
      );
    },
  },
  midpoint: singleImputation("midpoint"),
  "right-end": singleImputation("right-end"),
} satisfies Record<string, Route>;

export type RouteName = keyof typeof ROUTES;
