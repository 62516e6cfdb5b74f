// What real cohorts and trials add to an event law and visits, as a job writes it.
import * as z from "zod";

const positive = z.number().positive();
const accuracy = z.number().gt(0).max(1).optional();

const uniformTime = z.strictObject({
  between: z
    .tuple([z.number().min(0), z.number().min(0)])
    .refine(([start, end]) => start <= end, "Give the lower end first"),
});

export const risingTimes = z
  .array(positive)
  .min(1)
  .max(100)
  .refine((times) => !times.some((time, k) => time <= times[k - 1]), "The times must increase");

export const complications = {
  entry: uniformTime
    .optional()
    .describe(
      "Delayed entry, uniform `between` two times. Only those who are then alive and free of the event are enrolled. `visits` and `followUp` count from entry.",
    ),
  truncation: uniformTime
    .optional()
    .describe(
      "Right truncation, uniform `between` two times. Only those who have had the event by then are enrolled, and that is their last visit.",
    ),
  sensitivity: accuracy.describe("The chance that a visit after the event finds it; 1 by default."),
  specificity: accuracy.describe(
    "The chance that a visit before the event is negative; 1 by default.",
  ),
  cured: z
    .number()
    .gt(0)
    .lt(1)
    .optional()
    .describe(
      "The share that never has the event, in the control arm at the covariates' means. `event` is then the law of the others.",
    ),
  clusters: z
    .strictObject({
      size: z.int().min(1).default(5),
      frailty: z.enum(["gamma", "lognormal"]).default("gamma"),
      variance: z.number().min(0.001).max(10).default(0.5),
      randomised: z.boolean().default(false),
    })
    .optional()
    .describe(
      "Clusters of a `size` (5) whose hazards share a `frailty`: `gamma` with mean 1 and a `variance` (0.5), or `lognormal`, whose logarithm has mean 0 and that variance. With `randomised: true` a cluster is all in one arm.",
    ),
  death: z
    .strictObject({
      rate: positive,
      afterEvent: positive.optional(),
      states: z.boolean().default(false),
    })
    .optional()
    .describe(
      "Death at a constant `rate`, and at the rate `afterEvent` once the event has come (by default the same). `states: true` writes the log as `id, time, state`: 1 healthy, 2 ill, 3 dead.",
    ),
  survey: z
    .strictObject({
      strata: z.int().min(1).max(100).default(4),
      oversampling: z.number().min(0.01).max(100).default(4),
      size: z.int().min(1).optional(),
      correlation: z.number().min(0).lt(1).optional(),
    })
    .optional()
    .describe(
      "A stratified cluster sample with weights. Units of a `size` (10) share a normal score that has a `correlation` (0.2) in their event times; with `clusters`, those are the units, ranked by frailty. `strata` (4) are equal bands of risk, and the highest is sampled `oversampling` (4) times as often as the lowest.",
    ),
  accrual: z
    .union(
      [
        positive,
        z
          .strictObject({ until: risingTimes, rates: z.array(z.number().min(0)) })
          .refine(
            ({ until, rates }) => rates.length === until.length && rates.some(Boolean),
            "Give one of `rates` for each time in `until`, not all 0",
          ),
      ],
      "Give a length of time, or `until` and `rates`",
    )
    .optional()
    .describe(
      "When subjects join, in calendar time: uniformly over a period (`12`), or at relative `rates` that each hold `until` a time. It needs `analysis`.",
    ),
  analysis: z
    .strictObject({ time: positive.optional(), events: z.int().min(1).optional() })
    .refine(
      ({ time, events }) => (time === undefined) !== (events === undefined),
      "Give `time` or `events`",
    )
    .optional()
    .describe(
      "When the data are cut: at a calendar `time`, or once visits have found a number of `events`.",
    ),
};
