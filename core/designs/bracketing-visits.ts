import * as z from "zod";
import { grid } from "../numeric/vectors.ts";
import { defineDesign } from "./design.ts";
import { truthOf, weibullLaw } from "./laws.ts";
import { sampleSize } from "./parameters.ts";

const EVENT = weibullLaw(1.75, 3);

export const bracketingVisits = defineDesign({
  name: "bracketing-visits",
  summary:
    "Weibull events (shape 1.75, scale 3) between the visits of an endless Poisson process. Columns: left, right, and the uncensored time in latent.",
  citation: "Duchesne and Stafford (2001)",
  parameters: z.strictObject({
    n: sampleSize(20),
    rate: z.number().min(0.001).max(1000).default(0.5).describe("Visits per unit of time."),
  }),

  generate({ n, rate }, random) {
    const [left, right, latent] = [0, 1, 2].map(() => new Float64Array(n));
    for (let i = 0; i < n; i++) {
      latent[i] = EVENT.quantile(random.uniform());
      // The process has no memory, forwards or backwards.
      left[i] = Math.max(0, latent[i] - random.exponential(rate));
      right[i] = latent[i] + random.exponential(rate);
    }
    return { left, right, latent };
  },

  truth: (_, quantity) => truthOf(EVENT, quantity),
  options: () => ({ at: [0, ...grid(0, 12, 96)] }),
});
