// The prevalence in the sample, with no model. Of the share p that tests positive, it is
//   (p + specificity - 1) / (sensitivity + specificity - 1)   (Rogan and Gladen 1978).
// The limits of p are Wilson's, at the design's effective size (Korn and Graubard 1998). Those of
// validation counts are joined with them by their squared distances (Zou and Donner 2008).
import { type Bounds, wilsonLimits } from "../../../inference/limits.ts";
import { uncertainShares } from "../../../inference/validation.ts";
import { needsSandwich, robustCovariance } from "../../../model/inference/variance.ts";
import { clamp, square } from "../../../numeric/math.ts";
import { findRoot } from "../../../numeric/optimise/roots.ts";
import { criticalValue } from "../../../numeric/probability/distributions.ts";
import { dot, sum } from "../../../numeric/vectors.ts";
import type { Accuracy } from "../../../options/accuracy.ts";
import type { Layer } from "../../../results/figure.ts";
import type { Finding } from "../../../results/rows.ts";
import { formatPercent, formatValue, listOf } from "../../../text.ts";
import type { Options } from "./options.ts";
import type { Serosurvey } from "./sample.ts";

const PERFECT: Accuracy = { sensitivity: 1, specificity: 1 };
const DOTS = 20;

/** A row for all ages, and one for each band [from, to) that has subjects. */
export function samplePrevalence(
  sample: Serosurvey,
  options: Options,
): { rows: Finding[]; warnings: string[] } {
  const { youngest, weight, accuracy = PERFECT } = sample;
  const cuts = options.bands ?? options.pieces ?? [];
  const bands =
    cuts.length > 0 ? [0, ...cuts].map((from, k) => ({ from, to: cuts[k] ?? Infinity })) : [];
  const beyond: string[] = [];
  const rows = [undefined, ...bands].flatMap((band): Finding[] => {
    const inside = youngest.map((age) => Number(!band || (age >= band.from && age < band.to)));
    if (dot(weight, inside) === 0) return [];
    const { share, variance, size } = apparent(sample, inside);
    const estimate = corrected(share, accuracy);
    if (estimate < -1e-12 || estimate > 1 + 1e-12)
      beyond.push(
        `${formatPercent(share)} ${band ? `from age ${formatValue(band.from)}` : "overall"}`,
      );
    const row = { term: "sample_prevalence", ...band, estimate: clamp(estimate, 0, 1) };
    if (options.interval === "none") return [row];
    const validation = uncertainShares(options).map(({ key, sd }) =>
      square(sd * (key === "sensitivity" ? row.estimate : 1 - row.estimate)),
    );
    const se =
      Math.sqrt(variance + sum(validation)) / (accuracy.sensitivity + accuracy.specificity - 1);
    return [{ ...row, se, ...correctedLimits(share, size, accuracy, options) }];
  });
  const warning = `The share that tests positive is ${listOf(beyond)}, which the test's accuracy allows at no prevalence, so \`sample_prevalence\` is cut to 0 or 1 there. Check \`sensitivity\` and \`specificity\`.`;
  return { rows, warnings: beyond.length > 0 ? [warning] : [] };
}

function corrected(share: number, { sensitivity, specificity }: Accuracy): number {
  return (share + specificity - 1) / (sensitivity + specificity - 1);
}

/** Of the rows `inside`. `size` is that of a simple random sample with the same variance. */
function apparent(
  sample: Serosurvey,
  inside: Float64Array,
): Record<"share" | "variance" | "size", number> {
  const { positive, survey } = sample;
  const weight = sample.weight.map((each, i) => each * inside[i]);
  const total = sum(weight);
  const share = dot(weight, positive) / total;
  const binomial = share * (1 - share);
  if (!needsSandwich(sample)) return { share, variance: binomial / total, size: total };
  const scores = Array.from(inside, (is, i) => Float64Array.of(is * (positive[i] - share)));
  const [variance] = robustCovariance(Float64Array.of(1 / total), scores, sample);
  // Where all agree, or all are in one cluster, the variance is 0 and only the weights can tell.
  const kish = survey ? square(total) / dot(weight, weight) : total;
  return variance > 1e-12 / kish
    ? { share, variance, size: binomial / variance }
    : { share, variance: binomial / kish, size: kish };
}

/** The prevalences F at which p - F sensitivity - (1 - F) (1 - specificity) may be 0. */
function correctedLimits(
  share: number,
  size: number,
  accuracy: Accuracy,
  options: Options,
): Bounds {
  const z = criticalValue(options.level);
  const own = wilsonLimits(share, size, z);
  const doubt = (key: keyof Accuracy, side: keyof Bounds): number => {
    const given = options[key];
    return typeof given === "object"
      ? wilsonLimits(accuracy[key], given.of, z)[side] - accuracy[key]
      : 0;
  };
  const estimate = clamp(corrected(share, accuracy), 0, 1);
  const limit = (side: keyof Bounds, other: keyof Bounds, end: number): number => {
    const excess = (prevalence: number): number =>
      square(
        share - prevalence * accuracy.sensitivity - (1 - prevalence) * (1 - accuracy.specificity),
      ) -
      square(own[side] - share) -
      square(prevalence * doubt("sensitivity", other)) -
      square((1 - prevalence) * doubt("specificity", side));
    return excess(estimate) >= 0 ? estimate : (findRoot(excess, estimate, end) ?? end);
  };
  return { lower: limit("lower", "upper", 0), upper: limit("upper", "lower", 1) };
}

/** The corrected shares in equal groups of ages, to draw beside the fit. */
export function observedDots(sample: Serosurvey): Layer {
  const { youngest, oldest, positive, weight, last, accuracy = PERFECT } = sample;
  const [size, ages, positives] = [0, 1, 2].map(() => new Float64Array(DOTS));
  weight.forEach((each, i) => {
    const age = (youngest[i] + oldest[i]) / 2;
    const group = Math.min(Math.floor((DOTS * age) / last), DOTS - 1);
    size[group] += each;
    ages[group] += each * age;
    positives[group] += each * positive[i];
  });
  const groups = [...size.keys()].filter((group) => size[group] > 0);
  return {
    mark: "dots",
    x: groups.map((group) => ages[group] / size[group]),
    y: groups.map((group) => clamp(corrected(positives[group] / size[group], accuracy), 0, 1)),
    size: groups.map((group) => size[group]),
  };
}
