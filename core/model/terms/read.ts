// A likelihood regression's terms: its covariates over time, those of a cure, whom it predicts for,
// and the terms of its subgroups' models.
import type { Factor, Input } from "../../data/input.ts";
import { STRATUM } from "../../data/roles.ts";
import { pick } from "../../numeric/vectors.ts";
import { suggest } from "../../results/errors.ts";
import { formatValue } from "../../text.ts";
import type { CohortOptions } from "../options.ts";
import { type Target, inStrata } from "../sample.ts";
import { type Covariates, designOf, readCovariates } from "./covariates.ts";
import { type Paths, type Stretches, byPeriods } from "./paths.ts";
import { type Subject, readProfiles, rowOf } from "./profiles.ts";
import type { Variable } from "./variables.ts";

const MOST_LEVELS = 20;

export interface Terms {
  covariates: Covariates;
  paths?: Paths;
  incidence?: Covariates;
  targets: Target[];
  /** For `standardise`: all the subjects, as if they were at each level. */
  standard?: { level: string; series: string; subjects: Subject[] }[];
}

/** The data with a row for each subject. `end` is the last time at which its covariates count. */
interface Rows {
  input: Input;
  weight: Float64Array;
  strata?: Factor;
  stretches?: Stretches;
  end: Float64Array;
}

export function readTerms(
  { input, weight, strata, stretches, end }: Rows,
  options: CohortOptions,
): Terms {
  const { cure, reference, effectPieces, standardise } = options;
  const [rows, rowWeight] = stretches ? [stretches.rows, stretches.weight] : [input, weight];
  const rowStrata =
    strata && stretches
      ? { ...strata, codes: Int32Array.from(pick(strata.codes, stretches.subjectOf)) }
      : strata;
  const plain = readCovariates(rows, options, {
    weight: rowWeight,
    strata: rowStrata,
    offsets: true,
  });
  const incidence =
    cure && readCovariates(input, { covariates: cure, reference }, { weight, offsets: true });
  const periods = effectPieces && byPeriods(plain, stretches?.paths, effectPieces, end);
  if (effectPieces && !end.some((time) => time > effectPieces.at(-1)!))
    input.fail(
      "The data end before the last of the `effectPieces`.",
      "Give them in the data's unit.",
    );

  // A profile sets the columns of both formulas.
  const more = (incidence?.variables ?? [])
    .filter(({ name }) => !plain.variables.some((each) => each.name === name))
    .map((each) =>
      stretches ? { ...each, values: pick(each.values, stretches.subjectOf) } : each,
    );
  const both = {
    ...plain,
    variables: [...plain.variables, ...more],
    names: [...plain.names, ...(incidence?.names ?? [])],
  };
  const subjectsWith = (variables: Variable[], count: number): Omit<Subject, "stratum">[] => {
    const [design, ever] = [
      designOf(plain, variables),
      incidence && designOf(incidence, variables),
    ];
    return Array.from({ length: count }, (_, i) => ({
      ...(periods ? periods.inPeriods(rowOf(design, i)) : rowOf(design, i)),
      incidence: ever && rowOf(ever, i),
    }));
  };
  const profiles = readProfiles(rows, both, options.profiles, rowWeight).map((profile) =>
    periods || incidence ? { ...profile, ...subjectsWith(profile.variables, 1)[0] } : profile,
  );
  const standard =
    standardise === undefined
      ? undefined
      : levelsOf(input, both.variables, standardise).map(([level, value]) => {
          const variables = both.variables.map((each) =>
            each.name === standardise ? { ...each, values: each.values.map(() => value) } : each,
          );
          const subjects = subjectsWith(variables, weight.length).map((subject, i) => ({
            ...subject,
            stratum: strata?.codes[i] ?? 0,
          }));
          return { level, series: `${standardise}=${level}`, subjects };
        });
  const { covariates, paths } = periods ?? { covariates: plain, paths: stretches?.paths };
  return { covariates, paths, incidence, standard, targets: inStrata(input, profiles, strata) };
}

/** A factor's levels, or a number's few values, each with its code. */
function levelsOf(
  input: Input,
  variables: Variable[],
  name: string,
): [level: string, value: number][] {
  const names = variables.map((each) => each.name);
  const { levels, values } =
    variables[names.indexOf(name)] ??
    input.refuse(
      `\`standardise\` names "${name}", which is not a covariate.`,
      suggest(name, names),
    );
  const distinct = [...new Set(values)].sort((a, b) => a - b);
  if (distinct.length > MOST_LEVELS)
    input.fail(
      `"${name}" has over ${MOST_LEVELS} values to standardise to.`,
      "Make groups of it with `derive` and cut.",
    );
  return distinct.map((value) => [levels?.[value] ?? formatValue(value), value]);
}

/** The model in which the first covariate's effect differs between the levels of a column. */
export interface Subgroup {
  column: string;
  terms: Terms;
  /** The coefficients of the differences. */
  interaction: string;
  /** What each of the model's contrasts is. */
  effects: { term: string; series: string }[];
}

export function readSubgroups(rows: Rows, options: CohortOptions): Subgroup[] {
  const { input } = rows;
  if (!options.subgroups) return [];
  const { names, owners, variables } = readTerms(rows, options).covariates;
  const first = owners[0];
  return options.subgroups.map((column) => {
    const { levels: sorted } = input.factor(column);
    if (sorted.length > MOST_LEVELS)
      input.fail(
        `"${column}" makes over ${MOST_LEVELS} subgroups.`,
        "Make groups of it with `derive` and cut.",
      );
    if (column === variables[0].name)
      input.refuse(
        `"${column}" is the first covariate, whose effect the subgroups compare.`,
        "List the treatment first in `covariates`.",
      );
    const base = String(options.reference?.[column] ?? sorted[0]);
    const effects = sorted.flatMap((level) =>
      names
        .filter((_, j) => owners[j] === first)
        .map((term) => ({ term, series: `${column}=${level}`, level })),
    );
    const contrasts = effects.map(({ term, series, level }) => ({
      [term]: 1,
      ...(level !== base && { [`${term}:${series}`]: 1 }),
    }));
    // A stratum has its own baseline already.
    const own = rows.strata && input.columnOf(STRATUM) === input.columnOf(column) ? [] : [column];
    const interaction = `${first}:${column}`;
    const covariates = [first, interaction, ...own, ...options.covariates];
    const reference = { ...options.reference, [column]: base };
    const terms = readTerms(rows, {
      ...options,
      covariates,
      reference,
      contrasts,
      profiles: undefined,
      standardise: undefined,
    });
    return { column, terms, interaction, effects };
  });
}
