import * as z from "zod";
import { exp, expm1 } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { choiceOf } from "../../../options/schema.ts";
import { defineDesign } from "../../design.ts";
import { sampleSize } from "../../parts.ts";

const END = 4;

/** Each baseline rate is a polynomial in time: its coefficients, from the constant up. */
const RATES = {
  constant: [0.5],
  rising: [0, 1],
  wavy: [1.225, 2.627, -4.708, 2.901, -0.716, 0.06],
};

function meanCount(baseline: keyof typeof RATES, time: number): number {
  return RATES[baseline].reduceRight(
    (total, coefficient, power) => (total + coefficient / (power + 1)) * time,
    0,
  );
}

const SCHEDULES = {
  regular(random: Random) {
    const visits = [random.uniform(0.6, 2)];
    while (visits.at(-1)! + 0.6 <= END) visits.push(visits.at(-1)! + 0.6);
    return { visits, x1: Number(random.bernoulli(0.5)), x2: random.normal() };
  },
  irregular(random: Random) {
    const visits: number[] = [];
    for (let time = random.exponential(0.5); time < END; time += random.exponential(0.5))
      visits.push(time);
    return {
      visits: [...visits, END],
      x1: Number(random.bernoulli(0.6)),
      x2: random.exponential(),
    };
  },
};

export const recurrentAnswers = defineDesign({
  name: "recurrent-answers",
  summary:
    "A recurring event over (0, 4), seen as yes or no between visits. Columns: id, start, stop, event, x1, x2.",
  citation: "Liang, Tong, Zeng and Wang (2017)",
  parameters: z.strictObject({
    n: sampleSize(100),
    baseline: choiceOf(RATES)
      .default("constant")
      .describe("The baseline rate: 0.5, time itself, or a quintic."),
    schedule: choiceOf(SCHEDULES)
      .default("regular")
      .describe(
        "`regular`: visits every 0.6 from a time uniform on (0.6, 2), and a normal x2. `irregular`: Poisson visits at rate 0.5 and one at 4, and an exponential x2.",
      ),
    effects: z
      .tuple([z.number(), z.number()])
      .default([1, 1])
      .describe("The log rate ratios of x1 and x2."),
    frailty: z
      .number()
      .min(0)
      .default(0)
      .describe("The variance of a gamma factor on each subject's rate, which breaks the model."),
  }),

  generate({ n, baseline, schedule, effects, frailty }, random) {
    const [id, start, stop, event, x1, x2] = [0, 1, 2, 3, 4, 5].map((): number[] => []);
    for (let i = 1; i <= n; i++) {
      const subject = SCHEDULES[schedule](random);
      const own = frailty > 0 ? random.gamma(1 / frailty, frailty) : 1;
      const ratio = own * exp(effects[0] * subject.x1 + effects[1] * subject.x2);
      subject.visits.forEach((time, k) => {
        const before = subject.visits[k - 1] ?? 0;
        id.push(i);
        start.push(before);
        stop.push(time);
        event.push(
          Number(
            random.bernoulli(
              -expm1(ratio * (meanCount(baseline, before) - meanCount(baseline, time))),
            ),
          ),
        );
        x1.push(subject.x1);
        x2.push(subject.x2);
      });
    }
    return { id, start, stop, event, x1, x2 };
  },

  isNull: ({ frailty, effects }, { term }) =>
    ({ dependence: frailty === 0, joint: effects.every((effect) => effect === 0) })[term],

  truth({ baseline, effects }, { term, at }) {
    return term === "baseline_mean"
      ? meanCount(baseline, at!)
      : effects[["x1", "x2"].indexOf(term)];
  },

  covariates: () => ["x1", "x2"],
  options: () => ({ at: [1, 2, 3] }),
});
