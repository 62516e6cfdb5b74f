// Curves averaged over the sample, with one covariate set to each of its levels in turn:
//   S_level(t) = the weighted mean over subjects of S(t | level, the subject's other covariates).
// The sample stands for a population, so a variance has two parts: the parameters', and that of the
// mean over subjects. They are uncorrelated, as a score has mean 0 whatever the covariates.
import { exp, log } from "../../numeric/math.ts";
import { addScaled, dot, sum, tabulate } from "../../numeric/vectors.ts";
import type { Finding } from "../../results/rows.ts";
import type { Estimand } from "../fit.ts";
import type { Subject } from "../terms/profiles.ts";
import type { Terms } from "../terms/read.ts";
import { type Units, outerProducts } from "./variance.ts";

/** With its gradient in the parameters, if the model is smooth. */
export interface Quantity {
  value: number;
  gradient?: Float64Array;
}

/** A mean over subjects, with each one's part in its error. */
interface Mean extends Quantity {
  influence: Float64Array;
}

/** `summarise` gives a subject's survival at each of the times, and then any restricted mean. */
export function standardised(
  levels: NonNullable<Terms["standard"]>,
  summarise: (subject: Subject) => Quantity[],
  units: Units,
  { times, rmst, curve }: { times: number[]; rmst?: number; curve: "cdf" | "survival" },
): Estimand[] {
  const means = levels.map(({ subjects }) => meansOf(subjects.map(summarise), units.weight));
  /** `scale` gives the value on the scale of its limits, and the slope of that. */
  const estimand = (
    row: Finding,
    mean: Mean,
    scale = [mean.value, 1],
    back = (value: number): number => value,
  ): Estimand => {
    const [value, slope] = scale;
    const found = { row: { ...row, estimate: Number.isFinite(value) ? back(value) : mean.value } };
    if (!mean.gradient || !Number.isFinite(value)) return found;
    const [variance] = outerProducts(
      Array.from(mean.influence, (own) => Float64Array.of(own * slope)),
      units,
    );
    const gradient = mean.gradient.map((each) => each * slope);
    return { ...found, smooth: { value, gradient, back, slope: 1 / Math.abs(slope), variance } };
  };

  const own = levels.flatMap(({ series }, level) =>
    means[level].map((mean, k) => {
      if (k === times.length) return estimand({ term: "rmst", series, at: rmst }, mean);
      const survival = mean.value;
      const scale = [log(-log(survival)), 1 / (survival * log(survival))];
      const { row, smooth } = estimand(
        { term: curve, series, at: times[k] },
        mean,
        scale,
        (index) => exp(-exp(index)),
      );
      if (curve === "survival") return { row, smooth };
      return {
        row: { ...row, estimate: 1 - survival },
        smooth: smooth && { ...smooth, back: (index: number) => 1 - smooth.back(index) },
      };
    }),
  );
  const compared = levels.slice(1).flatMap(({ level }, other) => {
    const series = `${level} vs ${levels[0].level}`;
    return means[other + 1].flatMap((mean, k) => {
      const base = means[0][k];
      const difference = combined(mean, 1, base, -1);
      if (k < times.length)
        return {
          ...estimand({ term: "survival_difference", series, at: times[k] }, difference),
          tested: true,
        };
      const logRatio = {
        ...combined(mean, 1 / mean.value, base, -1 / base.value),
        value: log(mean.value / base.value),
      };
      const ratio = estimand({ term: "rmst_ratio", series, at: rmst }, logRatio, undefined, exp);
      if (ratio.smooth) ratio.smooth.slope = ratio.row.estimate!;
      return [
        { ...estimand({ term: "rmst_difference", series, at: rmst }, difference), tested: true },
        ratio,
      ];
    });
  });
  return [...own, ...compared];
}

function meansOf(bySubject: Quantity[][], weight: Float64Array): Mean[] {
  const total = sum(weight);
  return bySubject[0].map((first, k) => {
    const values = tabulate(weight.length, (i) => bySubject[i][k].value);
    const value = dot(values, weight) / total;
    const gradient = first.gradient?.map(() => 0);
    if (gradient)
      bySubject.forEach((own, i) => addScaled(gradient, weight[i] / total, own[k].gradient!));
    return { value, gradient, influence: values.map((own) => (own - value) / total) };
  });
}

function combined(a: Mean, ofA: number, b: Mean, ofB: number): Mean {
  return {
    value: ofA * a.value + ofB * b.value,
    gradient: a.gradient?.map((each, j) => ofA * each + ofB * b.gradient![j]),
    influence: a.influence.map((each, i) => ofA * each + ofB * b.influence[i]),
  };
}
