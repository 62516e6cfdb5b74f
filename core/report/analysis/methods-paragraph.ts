// What was done, as a paper's methods section would say it. Every clause comes from the checked job.
import type { Section } from "../../jobs/analysis.ts";
import type { Job, Step } from "../../jobs/job.ts";
import { allMethods } from "../../methods/registry.ts";
import { type Words, columnName, timeName } from "../../results/words.ts";
import { formatLevel, formatValue, listOf } from "../../text.ts";

/** A method's heading, and what "We used" is followed by. */
const METHODS = new Map(
  Object.entries({
    "additive-hazards": ["Additive hazards regression", "the additive hazards model"],
    aft: [
      "Accelerated failure time regression",
      "the semiparametric accelerated failure time model",
    ],
    "bivariate-npmle": [
      "Joint distribution of two events",
      "a nonparametric estimate of the joint distribution",
    ],
    "boundary-density": ["Density near a boundary", "a kernel estimate of the density"],
    catalytic: ["Force of infection", "a catalytic model of the prevalence by age"],
    "cluster-permutation": ["Comparison of clusters", "a test based on within-cluster resampling"],
    "competing-risks": [
      "Competing risks",
      "a nonparametric estimate of each cause's cumulative incidence",
    ],
    "convex-density": [
      "Convex density",
      "an estimate of the density that is convex and decreasing",
    ],
    "convex-regression": [
      "Convex or concave regression",
      "least squares under a constraint of shape",
    ],
    copula: ["Association of two events", "Clayton's copula model"],
    cox: ["Cox regression", "Cox's proportional hazards model, with a nonparametric baseline"],
    deconvolution: ["Deconvolution", "nonparametric deconvolution"],
    "decreasing-density-test": [
      "Comparison of decreasing densities",
      "a bootstrap test of equal decreasing densities",
    ],
    difference: [
      "Differences between groups",
      "differences between the groups' nonparametric estimates of survival",
    ],
    "doubly-censored": ["Life table", "the self-consistent estimate for doubly censored data"],
    "doubly-interval": [
      "Time between two events",
      "a parametric model of the time between two interval-censored events",
    ],
    "event-order": [
      "Order of two events",
      "a test of close precursors, based on a kernel estimate of the joint density",
    ],
    "fine-gray": [
      "Fine-Gray regression",
      "the Fine-Gray model of subdistribution hazards, with a spline baseline",
    ],
    forest: ["Survival forest", "interval-censored recursive forests"],
    "goodness-of-fit": ["Goodness of fit", "a bootstrap test of goodness of fit"],
    grenander: ["Decreasing density", "an estimate based on Grenander's decreasing density"],
    isotonic: ["Isotonic regression", "isotonic regression"],
    "kernel-density": ["Kernel density", "a kernel estimate for interval-censored data"],
    linear: ["Linear regression", "the semiparametric linear model for current status data"],
    "log-concave": ["Log-concave density", "the log-concave maximum likelihood estimate"],
    logrank: ["Comparison of groups", "a generalised logrank test"],
    "monotone-hazard": [
      "Increasing hazard",
      "an estimate of the hazard that is constrained to increase",
    ],
    "monotone-hazard-test": [
      "Test of an increasing hazard",
      "a test of the hypothesis that the hazard increases",
    ],
    msle: ["Maximum smoothed likelihood curve", "the maximum smoothed likelihood estimate"],
    "multi-state": ["Multi-state model", "a Markov multi-state model for states seen at visits"],
    npmle: ["Nonparametric curve", "the nonparametric maximum likelihood estimate"],
    parametric: ["Parametric model", "a parametric model, fitted by maximum likelihood"],
    "piecewise-exponential": [
      "Piecewise exponential model",
      "a proportional hazards model with a piecewise constant baseline",
    ],
    "product-limit": ["Product-limit curve", "a product-limit estimate"],
    projection: ["Projection curve", "a least-squares projection estimate"],
    "proportional-odds": [
      "Proportional odds regression",
      "the proportional odds model, with a nonparametric baseline",
    ],
    "repeated-status": [
      "Recurrent events",
      "a regression for recurrent events seen as yes or no in each interval",
    ],
    smle: ["Smooth curve", "the smoothed maximum likelihood estimate"],
    "smoothed-em": [
      "Smoothed EM curve",
      "a smoothed or imputed estimate of the distribution function",
    ],
    "star-shaped": [
      "Star-shaped distribution",
      "an isotonic estimate of a star-shaped distribution",
    ],
    "stratum-test": [
      "Comparison of strata",
      "a test of equal baselines in the stratified additive hazards model",
    ],
    triggering: [
      "Effect of one event on another",
      "a model in which the first event changes the hazard of the second",
    ],
    "two-sample-lr": [
      "Likelihood ratio comparison of groups",
      "a likelihood ratio test of equal distributions",
    ],
    "weighted-visits": [
      "Regression with informative visits",
      "a regression for visit times that may depend on the outcome",
    ],
    wicksell: ["Wicksell's problem", "an estimate for Wicksell's corpuscle problem"],
  }),
);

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

export function methodTitle({ method, label }: Pick<Step, "method" | "label">): string {
  const [title] = METHODS.get(method) ?? [method];
  return label === method ? title : `${title} (${label})`;
}

/** `section` adds what was found in the data; a study and a run of the first release have none. */
export function methodSentences(
  job: Job,
  step: Step,
  section?: Pick<Section, "roles" | "words">,
): string {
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
  const [, phrase] = METHODS.get(step.method) ?? ["", `the method ${step.method}`];
  return [
    `We used ${phrase}${citation ? ` (${citation})` : ""}${clause(option("by"), (by) => `, separately by ${names(by)}`) ?? ""}.`,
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
  ]
    .filter(Boolean)
    .join(" ");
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
  return [
    where.length > 0 && `We analysed the rows with ${where.join(" and ")}.`,
    job.missing === "drop" && "Rows with missing values were left out.",
    ...job.methods.map((step) =>
      methodSentences(
        job,
        step,
        sections.find(({ label }) => label === step.label),
      ),
    ),
    `The analysis used betwixt ${version}, with seed ${job.seed}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
