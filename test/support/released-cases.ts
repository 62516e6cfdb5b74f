// What is pinned of each release: every method's defaults, and the regressions' other models and kinds of inference.
import { METHOD_CASES, cohort, nameOf } from "./method-cases.ts";

/** The cases that came after the first release. */
const LATER = ["additive-hazards (intervals)", "catalytic", "difference", "multi-state"];

const profiles = [
  { arm: "a", age: 0 },
  { arm: "b", age: 0.5 },
];
const predicted = { profiles, at: [3, 8] };
const strata = { columns: { stratum: "site" } };
const clusters = { columns: { cluster: "family" } };

const semiparametric = {
  predicted,
  strata: { ...strata, ...predicted },
  clusters,
  score: { inference: "score", contrasts: [{ "arm=b": 1, age: -2 }] },
  "likelihood ratio": { inference: "likelihood-ratio", interval: "likelihood-ratio" },
  "profile variance": { variance: "profile" },
  bootstrap: { variance: "bootstrap", replicates: 30, ...predicted },
  "no limits": { interval: "none" },
  product: { covariates: ["arm", "age", "arm:age"] },
};

const lawsAndLinks = ["exponential", "weibull", "lognormal", "loglogistic", "gompertz"].flatMap(
  (family) =>
    ["aft", "ph", "po"].map((model) => [`${family} ${model}`, { family, model, ...predicted }]),
);

const VARIANTS = {
  parametric: {
    ...Object.fromEntries(lawsAndLinks),
    alone: { covariates: [] },
    strata: { ...strata, ...predicted },
    clusters,
    entry: { columns: { entry: "joined" }, ...predicted },
    "likelihood ratio": { inference: "likelihood-ratio" },
    robust: { variance: "robust", curve: "survival", ...predicted },
    "no limits": { interval: "none", ...predicted },
  },
  cox: semiparametric,
  "proportional-odds": semiparametric,
  "piecewise-exponential": {
    predicted,
    alone: { covariates: [] },
    cuts: { pieces: [2, 5, 9], ...predicted },
    merged: { merge: true },
    approximate: { model: "approximate", ...predicted },
    midpoint: { model: "midpoint" },
    "right end": { model: "right-end", ties: "breslow" },
    "no limits": { interval: "none", ...predicted },
  },
  "doubly-interval": {
    weibull: { family: "weibull", ...predicted },
    midpoint: { model: "midpoint", unusable: "drop" },
  },
  "additive-hazards": { predicted },
  "fine-gray": { predicted },
};

/** Former defaults, which answer as released when they are asked for by name. */
const FORMER = {
  aft: { interval: "none" },
  "event-order": { interval: "wald" },
  "goodness-of-fit": { inference: "leveraged", replicates: undefined },
  linear: { interval: "bootstrap" },
  "repeated-status": { variance: "information" },
};

export const grouped = (row, i) => ({
  ...row,
  site: "xy"[(i >> 1) % 2],
  family: i >> 2,
  joined: (i % 3) / 8,
});

const released = METHOD_CASES.filter(
  (each) => !LATER.includes(each.method) && !LATER.includes(nameOf(each)),
);

export const RELEASED_CASES = released.flatMap((each) => {
  const rows = () => each.rows(cohort(Math.min(each.usual, 200)));
  const options = { ...each.options, ...each.timed, ...each.quick, ...FORMER[each.method] };
  return [
    { name: nameOf(each), method: each.method, rows, options },
    ...Object.entries(VARIANTS[each.method] ?? {}).map(([name, more]) => ({
      name: `${each.method}, ${name}`,
      method: each.method,
      rows: () => rows().map((row, i) => (more.columns ? grouped(row, i) : row)),
      options: { ...options, ...more },
    })),
  ];
});

/** The rows of a result without their empty cells, and with numbers as JSON can hold them. */
export function answerOf({ estimates, diagnostics }) {
  const stored = (value) =>
    typeof value !== "number"
      ? value
      : Number.isFinite(value)
        ? Number(value.toPrecision(9))
        : String(value);
  const trimmed = (row) =>
    Object.fromEntries(
      Object.entries(row)
        .filter(([key, value]) => key !== "method" && value !== null)
        .map(([key, value]) => [key, stored(value)]),
    );
  const [{ n, loglik, converged }] = diagnostics;
  return [trimmed({ term: "(fit)", n, loglik, converged }), ...estimates.map(trimmed)];
}
