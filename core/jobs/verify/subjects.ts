// The user's subjects as `verify` needs them: what stays as it is in every data set that it draws,
// and the outcome to which the truth is fitted.
import type { Input } from "../../data/input.ts";
import { CLUSTER, GROUP, STATUS, STRATUM, TIME, VISIT1, VISIT2 } from "../../data/roles.ts";
import { singleVisits } from "../../data/shapes/current-status.ts";
import { outcomeLayout } from "../../data/shapes/outcome.ts";
import { findTwoVisits } from "../../data/shapes/recorded-visits.ts";
import type { Cell } from "../../data/table.ts";
import { requireCounts } from "../../inference/resample.ts";
import type { Method } from "../../methods/method.ts";
import { parametric } from "../../methods/regression/parametric/index.ts";
import type { Cohort } from "../../model/cohort.ts";
import { columnsOf, productsOf } from "../../model/terms/formula.ts";
import { sum } from "../../numeric/vectors.ts";
import { unlessRefused } from "../../results/errors.ts";
import type { Step } from "../job.ts";
import type { GroupSample } from "../samples.ts";

const MOST_SUBJECTS = 200_000;

/** The roles that `verify` can draw again, beside those of the outcome. */
const KEPT: string[] = [GROUP, STRATUM, CLUSTER].map(({ name }) => name);
const OUTCOME = ["id", "weight", "total", "end", "interval", VISIT1.name, VISIT2.name];
const BEYOND = [
  "varying",
  "sensitivity",
  "specificity",
  "cure",
  "frailty",
  "given",
  "standardise",
  "subgroups",
  "effectPieces",
];

export interface Subjects {
  /** As `parametric` reads them, under the options of the model that stands for the truth. */
  cohort: Cohort;
  options: ReturnType<typeof parametric.options.parse>;
  /** The columns that stay, and the roles among them. */
  columns: Record<string, ArrayLike<Cell>>;
  roles: Record<string, string>;
  /** Each subject's visits, where the data have them. A log stops at the event. */
  visits?: number[][];
  shape: "status" | "two-visits" | "log" | "intervals";
  /** Subjects whose visits are modelled together. */
  arms: ArrayLike<number>;
}

/** `input` has the rows that the method read. Covariates act on the truth only on a scale that it has. */
export function readSubjects(
  input: Input,
  method: Method,
  step: Step,
  { record }: GroupSample,
): Subjects {
  const layout = unlessRefused(() => outcomeLayout(input));
  const known = [...KEPT, ...OUTCOME, ...(layout?.roles.map(({ name }) => name) ?? [])];
  const beyond = [
    ...Object.keys(record.roles).filter((role) => !known.includes(role)),
    ...BEYOND.filter((key) => (step[key] ?? Reflect.get(input.reading, key)) !== undefined),
    ...(input.reading.entry === "first-visit" ? ["entry"] : []),
    ...(input.reading.weights === "sampling" ? ["weights"] : []),
  ];
  if (!layout || beyond.length > 0)
    input.refuse(
      `\`verify\` draws the times of one event, and cannot draw data with \`${beyond[0]}\`.`,
      "Describe such data with the design cohort, and run a simulation study.",
    );

  const scale = method.estimands?.(step).coefficients;
  const model = scale === "po" || scale === "aft" ? scale : "ph";
  const covariates = (step.covariates as string[] | undefined) ?? [];
  const acts = scale === model;
  const { reference, profiles, quantiles, curve, rmst, contrasts } = step;
  const options = parametric.options.parse({
    family: "spline",
    model,
    interval: "none",
    ...(acts && { covariates, reference, profiles, contrasts }),
    ...(curve === "survival" && { curve }),
    quantiles,
    rmst,
  });
  const cohort = parametric.read(input, options);
  requireCounts(cohort.weight);
  if (sum(cohort.weight) > MOST_SUBJECTS)
    input.refuse(
      `\`verify\` takes up to ${MOST_SUBJECTS} subjects.`,
      "Choose a part of them with `where`.",
    );

  const roles = Object.fromEntries(
    Object.entries(record.roles).filter(([role]) => KEPT.includes(role)),
  );
  const names = [...Object.values(roles), ...columnsOf(productsOf(input, covariates))];
  const cellsOf = (name: string): ArrayLike<Cell> =>
    input.parsed(name).dated ? input.numbers(name) : input.cells(name);
  const factor = cohort.covariates.variables.find(({ levels }) => levels);
  return {
    cohort,
    options,
    roles,
    columns: Object.fromEntries(names.map((name) => [input.columnOf(name), cellsOf(name)])),
    arms: roles.group
      ? input.factor(roles.group).codes
      : (factor?.values ?? new Int32Array(cohort.weight.length)),
    ...visitsOf(input, cohort, layout.shape === "visit-log"),
  };
}

function visitsOf(
  input: Input,
  cohort: Cohort,
  isLog: boolean,
): Pick<Subjects, "shape" | "visits"> {
  if (isLog) {
    const { log, subjects } = input.visits([TIME, STATUS]);
    const time = log.numbers(TIME, -Infinity);
    return {
      shape: "log",
      visits: subjects.map((rows) => rows.map((row) => time[row]).filter((each) => each > 0)),
    };
  }
  const two = findTwoVisits(input, cohort);
  if (two)
    return {
      shape: "two-visits",
      visits: Array.from(two.visit1, (first, i) => [first, two.visit2[i]]),
    };
  const once = singleVisits(cohort);
  return once
    ? { shape: "status", visits: Array.from(once, (time) => [time]) }
    : { shape: "intervals" };
}
