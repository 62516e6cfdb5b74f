// What a regression on intervals reads: the outcome, covariates, strata, clusters, and whom to predict for.
import type { Factor, Input } from "../data/input.ts";
import { CLUSTER, type Role, STRATUM } from "../data/roles.ts";
import type { Intervals } from "../data/shapes/ends.ts";
import { readIntervals } from "../data/shapes/intervals.ts";
import { columnOfEnd } from "../data/shapes/outcome.ts";
import { formatValue } from "../text.ts";
import { type CovariateChoice, type Covariates, readCovariates } from "./terms/covariates.ts";
import { columnsOf, productsOf } from "./terms/formula.ts";
import { type Profile, type Subject, readProfiles } from "./terms/profiles.ts";

const FEW_CLUSTERS = 30;

/** A profile in a stratum; its label names both. */
export type Target = Subject & Pick<Profile, "label">;

export interface Predictors {
  covariates: Covariates;
  strata?: Factor;
  clusters?: Factor;
  targets: Target[];
}

interface Choice extends CovariateChoice {
  profiles?: Parameters<typeof readProfiles>[2];
}

/** Intervals for a model of log time. */
export function readPositiveIntervals(input: Input): Intervals {
  const intervals = readIntervals(input);
  requirePositive(input, intervals);
  return intervals;
}

export function requirePositive(input: Input, { left, right }: Intervals): void {
  const remedy = "Measure time from a start that precedes every event.";
  input.require(
    columnOfEnd(input, "left"),
    (i) => left[i] >= 0 || left[i] === -Infinity,
    (_, i) => `The time ${formatValue(left[i])} is negative.`,
    remedy,
  );
  input.require(
    columnOfEnd(input, "right"),
    (i) => right[i] > 0,
    (_, i) => `This model allows no event by time ${formatValue(right[i])}.`,
    remedy,
  );
}

/** Read the outcome first. `uses` says which of the two groupings the method can take into account. */
export function readGroupings(
  input: Input,
  choice: CovariateChoice,
  uses: { strata?: boolean; clusters?: boolean },
): Pick<Predictors, "strata" | "clusters"> {
  const grouping = (role: Role, used = false): Factor | undefined => {
    if (!used) {
      if (!input.isMapped(role) && plays(input, role, choice))
        input.warn(`The column "${input.candidates(role)[0]}" is not taken into account.`);
      return undefined;
    }
    return plays(input, role, choice) ? input.factor(role) : undefined;
  };
  const [strata, clusters] = [grouping(STRATUM, uses.strata), grouping(CLUSTER, uses.clusters)];
  if (clusters?.levels.length === 1)
    input.fail("There is only one cluster.", "Map cluster to another column.");
  if (clusters && clusters.levels.length < FEW_CLUSTERS)
    input.warn(
      `With only ${clusters.levels.length} clusters, standard errors tend to be too small.`,
    );
  return { strata, clusters };
}

export function readPredictors(
  input: Input,
  choice: Choice,
  weight: Float64Array,
  uses: { strata?: boolean; clusters?: boolean },
): Predictors {
  const { strata, clusters } = readGroupings(input, choice, uses);
  const covariates = readCovariates(input, choice, { weight, strata });
  const profiles = readProfiles(input, covariates, choice.profiles, weight);
  return { covariates, strata, clusters, targets: inStrata(input, profiles, strata) };
}

export function inStrata(input: Input, profiles: Profile[], strata?: Factor): Target[] {
  const places = strata?.levels.map((level) => `${input.columnOf(STRATUM)}=${level}`) ?? [null];
  return places.flatMap((place, stratum) =>
    profiles.map(({ label, ...row }) => ({
      ...row,
      label: [place, label].filter((part) => part !== null).join(", ") || null,
      stratum,
    })),
  );
}

/** A column that merely has a role's name does not play it while it is a covariate. */
export function plays(input: Input, role: Role, { covariates }: CovariateChoice): boolean {
  if (!input.has(role)) return false;
  const used = columnsOf(productsOf(input, covariates));
  return input.isMapped(role) || input.candidates(role).some((name) => !used.includes(name));
}
