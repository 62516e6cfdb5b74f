import * as z from "zod";
import { weibullLaw } from "../../../laws/distributions.ts";
import { grid, tabulate } from "../../../numeric/vectors.ts";
import { defineDesign } from "../../design.ts";
import { truthOf } from "../../estimands.ts";
import { blankColumns, sampleSize } from "../../parts.ts";

const LAST_AGE = 8;
const EVENT = weibullLaw(1.5, 5);

export const watchWindows = defineDesign({
  name: "watch-windows",
  summary:
    "Weibull events on the ages 1 to 8. Watch starts at an age from 0 to 5 and lasts 1 to 7 periods. Columns: time, exact, leftCensored, rightCensored.",
  parameters: z.strictObject({ n: sampleSize(240) }),

  generate({ n }, random) {
    const [exact, leftCensored, rightCensored] = blankColumns(LAST_AGE);
    for (let i = 0; i < n; i++) {
      const event = Math.max(1, Math.ceil(EVENT.quantile(random.uniform())));
      const opens = random.integer(6);
      const closes = Math.min(opens + 1 + random.integer(7), LAST_AGE);
      if (event <= opens) leftCensored[opens - 1]++;
      else if (event > closes) rightCensored[closes - 1]++;
      else exact[event - 1]++;
    }
    return { time: tabulate(LAST_AGE, (age) => age + 1), exact, leftCensored, rightCensored };
  },

  truth: (_, ...row) => truthOf(EVENT, ...row),
  options: () => ({ at: grid(0, LAST_AGE, LAST_AGE) }),
});
