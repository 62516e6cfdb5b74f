// What was done, as a paper's methods section would say it. Every clause comes from the checked job.
import type { Job, Step } from "../../jobs/job.ts";
import type { Section } from "../../jobs/section.ts";
import { allMethods } from "../../methods/registry.ts";
import { type Words, columnName, timeName } from "../../results/words.ts";
import { formatLevel, formatValue, listOf } from "../../text.ts";
import { methodPhrase } from "./method-names.ts";

/** The options that choose between variants of a method. They are named as the job has them. */
const VARIANTS =
  "family model scores rho gamma basis estimator shape direction weighting knots pieces bandwidth boundary bias trees recursions split transitions kappa margin timeEffect effectPieces".split(
    " ",
  );

const SPELT = new Map(
  Object.entries({
    aft: "accelerated failure time",
    ph: "proportional hazards",
    po: "proportional odds",
    npmle: "nonparametric maximum likelihood",
    smle: "smoothed maximum likelihood",
    msle: "maximum smoothed likelihood",
    sun: "Sun",
    finkelstein: "Finkelstein",
    wilcoxon: "Wilcoxon",
    weibull: "Weibull",
    gompertz: "Gompertz",
    wald: "Wald",
    chernoff: "Chernoff",
    "banerjee-wellner": "Banerjee-Wellner",
    "sen-xu": "Sen-Xu",
    "wald-all": "Wald",
    profile: "profile likelihood",
    robust: "robust (sandwich)",
    information: "inverse information",
    band: "simultaneous bootstrap",
    "studentized-band": "simultaneous studentized bootstrap",
  }),
);

const RESAMPLED = /bootstrap|band$|subsampling|sen-xu|permutation/;

function spelt(value: unknown): string {
  if (Array.isArray(value)) return value.map(spelt).join(", ");
  if (typeof value === "object") return JSON.stringify(value);
  return SPELT.get(value as string) ?? formatValue(value);
}

/** `section` adds what was found in the data; a study and a run of the first release have none. */
export function methodSentences(
  job: Job,
  step: Step,
  section?: Pick<Section, "roles" | "words">,
): string[] {
  const {
    roles = { ...job.columns, ...step.columns } as Record<string, unknown>,
    words = { labels: job.labels } as Words,
  } = section ?? {};
  const option = (key: string): unknown => step[key] ?? Reflect.get(job, key);
  const names = (columns: unknown): string =>
    listOf(
      [
        ...new Set(
          Object.values(
            typeof columns === "string" ? [columns] : (columns as object),
          ).flat() as string[],
        ),
      ].map((name) => columnName(words, name)),
      40,
    );
  const clause = (value: unknown, text: (value: never) => string): string | undefined =>
    value === undefined || value === false || (Array.isArray(value) && value.length === 0)
      ? undefined
      : text(value as never);
  const accuracy = (value: number | { correct: number; of: number }): string =>
    typeof value === "number"
      ? formatLevel(value)
      : `${value.correct} of ${value.of} in validation`;

  // The likelihood regressions take the sandwich by default for clusters and surveys.
  const isRobust =
    ["wald", "score", "likelihood-ratio"].includes(step.inference as string) &&
    step.method !== "logrank" &&
    (option("weights") === "sampling" || (roles.cluster !== undefined && !step.frailty));
  const citation = allMethods()
    .find(({ name }) => name === step.method)
    ?.citation.replace(/ \((\d{4})\)/g, " $1");
  const variants = VARIANTS.flatMap(
    (key) =>
      clause(
        step[key],
        (value) =>
          `${key.replace(/[A-Z]/, (capital) => ` ${capital.toLowerCase()}`)}: ${spelt(value)}`,
      ) ?? [],
  );

  return [
    `We used ${methodPhrase(step.method)}${citation ? ` (${citation})` : ""}${clause(option("by"), (by) => `, separately by ${names(by)}`) ?? ""}.`,
    clause(variants, () => `Its settings were ${variants.join("; ")}.`),
    clause(
      step.where,
      (where) => `It was applied to the rows with ${[where].flat().join(" and ")}.`,
    ),
    clause(roles.group, (column) => `The groups were those of ${names(column)}.`),
    clause(step.covariates, (columns) => `The covariates were ${names(columns)}.`),
    clause(
      option("varying"),
      (columns) => `The values of ${names(columns)} could change at each visit.`,
    ),
    clause(roles.stratum, (columns) => `The analysis was stratified by ${names(columns)}.`),
    clause(
      roles.cluster,
      (columns) =>
        `Subjects were clustered by ${names(columns)}${step.frailty ? `, with a shared ${spelt(step.frailty)} frailty` : ""}.`,
    ),
    clause(
      roles.entry ?? option("entry"),
      () => "Subjects were at risk only from their entry (left truncation).",
    ),
    clause(roles.truncation, () => "The analysis allowed for right truncation."),
    clause(option("deaths"), (rule) =>
      rule === "event" ? "Death counted as an event." : "Subjects who died were censored.",
    ),
    option("weights") === "sampling" &&
      `Sampling weights were applied${clause(roles.psu, (psu) => `, with ${names(psu)} as the primary sampling unit`) ?? ""}${clause(roles.surveyStratum, (strata) => `, within strata of ${names(strata)}`) ?? ""}.`,
    ...["sensitivity", "specificity"].map(
      (key) =>
        step[key] !== true &&
        clause(step[key], (value) => `The test's ${key} was taken to be ${accuracy(value)}.`),
    ),
    step.cure !== undefined &&
      `A logistic model${clause(step.cure, (columns) => ` in ${names(columns)}`) ?? ""} allowed for a share who never have the event.`,
    clause(step.seroreversion, () => "Subjects could revert to negative at a constant rate."),
    clause(step.given, (time) => `Curves are conditional on no event by ${timeName(words, time)}.`),
    clause(
      step.rmst,
      (times) =>
        `Mean times were restricted to ${listOf([times].flat().map((time) => timeName(words, time)))}.`,
    ),
    clause(
      step.standardise,
      (column) => `Curves were standardised over the sample at each level of ${names(column)}.`,
    ),
    clause(
      step.subgroups,
      (columns) =>
        `Effects within levels of ${names(columns)} came from models with an interaction.`,
    ),
    ...inferenceSentences(isRobust ? { variance: "robust", ...step } : step),
    clause(
      option("verify"),
      (count) =>
        `The method was checked on ${formatValue(count)} data sets simulated from a spline fit to the data.`,
    ),
  ].filter((sentence) => typeof sentence === "string");
}

function inferenceSentences(step: Step): (string | false)[] {
  const { interval, variance, inference, alternative, level, replicates, pairwise } = step;
  const limited = interval !== undefined && interval !== "none" && typeof level === "number";
  // With `auto` the data choose, and the plot's caption says what they chose.
  const kind = interval === "auto" ? "" : ` ${spelt(interval)}`;
  const resampled = [limited && interval, variance, inference].some(
    (choice) => typeof choice === "string" && RESAMPLED.test(choice),
  );
  return [
    limited && `We report ${formatLevel(level)}${kind} confidence intervals.`,
    variance !== undefined &&
      step.method !== "competing-risks" &&
      `Standard errors came from the ${spelt(variance)} variance.`,
    inference !== undefined &&
      inference !== "auto" &&
      `P-values came from the ${inference === "normal" ? "normal approximation" : `${spelt(inference)} method`}.`,
    alternative !== undefined &&
      alternative !== "two-sided" &&
      `The test was one-sided (${spelt(alternative)}).`,
    pairwise === true && "Pairs of groups were compared with Holm's adjustment.",
    resampled &&
      typeof replicates === "number" &&
      `Resampling used ${formatValue(replicates)} replicates.`,
  ];
}

export function methodsParagraph(job: Job, version: string, sections: Section[] = []): string {
  const where = [job.where ?? []].flat();
  const accounts = job.methods.map((step) =>
    methodSentences(
      job,
      step,
      sections.find(({ label }) => label === step.label),
    ),
  );
  // What holds of all of several methods is said once.
  const shared = accounts[0]
    .slice(1)
    .filter(
      (sentence) =>
        accounts.length > 1 &&
        !sentence.startsWith("It") &&
        accounts.every((own) => own.includes(sentence)),
    );
  return [
    where.length > 0 && `We analysed the rows with ${where.join(" and ")}.`,
    job.missing === "drop" && "Rows with missing values were left out.",
    ...accounts.flat().filter((sentence) => !shared.includes(sentence)),
    shared.length > 0 && "The following applies to each method.",
    ...shared,
    `The analysis used betwixt ${version}, with seed ${job.seed}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
