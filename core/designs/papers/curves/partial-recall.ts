import * as z from "zod";
import { exponentialLaw } from "../../../laws/distributions.ts";
import { defineDesign } from "../../design.ts";
import { truthOf } from "../../estimands.ts";
import { blankColumns, sampleSize } from "../../parts.ts";

const EVENT = exponentialLaw(1);
const [EXACT, RIGHT_CENSORED, LEFT_CENSORED] = [0, 1, 2];

export const partialRecall = defineDesign({
  name: "partial-recall",
  summary:
    "Standard exponential events, one examination uniform on (0, 3), and some exact times. Columns: time, code (0 exact, 1 right-censored, 2 left-censored).",
  citation: "Patilea and Rolin (2006), for the models",
  parameters: z.strictObject({
    n: sampleSize(200),
    model: z
      .enum(["recall", "follow-up"])
      .default("recall")
      .describe(
        "`recall`: past events may be recalled. `follow-up`: future events may be waited for.",
      ),
    exactShare: z
      .number()
      .min(0)
      .max(1)
      .default(0.6)
      .describe("The chance that such an event's time is known."),
  }),

  generate({ n, model, exactShare }, random) {
    const [time, code] = blankColumns(n);
    for (let i = 0; i < n; i++) {
      const [event, examination] = [EVENT.quantile(random.uniform()), random.uniform(0, 3)];
      const past = event <= examination;
      const timed = random.bernoulli(exactShare) && past === (model === "recall");
      time[i] = timed ? event : examination;
      code[i] = timed ? EXACT : past ? LEFT_CENSORED : RIGHT_CENSORED;
    }
    return { time, code };
  },

  truth({ exactShare }, quantity, estimator) {
    if (quantity.term === "cumulative_hazard") return quantity.at ?? undefined;
    return quantity.term === "exact_share" ? exactShare : truthOf(EVENT, quantity, estimator);
  },
  measures(_, estimates): Record<string, number> {
    const rows = estimates.filter(
      ({ term, lower }) => /^(cdf|survival)$/.test(term) && lower !== null,
    );
    const covers = rows.every(({ term, at, lower, upper }) => {
      const share = term === "cdf" ? EVENT.cdf(at!) : 1 - EVENT.cdf(at!);
      return lower! <= share && share <= upper!;
    });
    return rows.length > 0 ? { joint_coverage: Number(covers) } : {};
  },
  options: () => ({ at: [0.5, 1, 2] }),
});
