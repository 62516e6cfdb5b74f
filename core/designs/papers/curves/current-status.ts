import * as z from "zod";
import { exponentialLaw, truncatedLaw, uniformLaw } from "../../../laws/distributions.ts";
import { grid } from "../../../numeric/vectors.ts";
import { choiceOf } from "../../../options/schema.ts";
import { defineDesign } from "../../design.ts";
import { truthOf } from "../../estimands.ts";
import { blankColumns, sampleSize } from "../../parts.ts";

const END = 2;
const EVENTS = { uniform: uniformLaw(0, END), exponential: truncatedLaw(exponentialLaw(1), END) };

export const currentStatus = defineDesign({
  name: "current-status",
  summary: "Each subject is seen once, at a time uniform on (0, 2). Columns: time, status.",
  citation: "Groeneboom and Hendrickx (2017)",
  parameters: z.strictObject({
    n: sampleSize(1000),
    event: choiceOf(EVENTS)
      .default("uniform")
      .describe("The event time: uniform on (0, 2), or standard exponential truncated to it."),
  }),

  generate({ n, event }, random) {
    const [time, status] = blankColumns(n);
    for (let i = 0; i < n; i++) {
      time[i] = random.uniform(0, END);
      status[i] = Number(random.bernoulli(EVENTS[event].cdf(time[i])));
    }
    return { time, status };
  },

  truth: ({ event }, ...row) => truthOf(EVENTS[event], ...row),
  reading: () => ({ censoring: "current-status" }),
  options: () => ({ support: [0, END], at: grid(0, END, 100) }),
});
