// The force of infection by age from one serosurvey, and the survey's own prevalence. Assumes that
// the force has been the same at each age for as long as the oldest subject has lived. Muench
// (1959).
import type { Model } from "../../../model/fit.ts";
import { refuseIdleReplicates } from "../../../model/options.ts";
import { analyseModel } from "../../../model/regression.ts";
import { defineMethod } from "../../method.ts";
import { catalyticModel } from "./model.ts";
import { options } from "./options.ts";
import { present } from "./presenting.ts";
import { samplePrevalence } from "./prevalence.ts";
import { type Serosurvey, readSerosurvey } from "./sample.ts";

export const catalytic = defineMethod({
  name: "catalytic",
  summary: "The force of infection by age, and the prevalence corrected for the test's errors.",
  data: "Current status by age, with `end` if ages are bands; covariates; weights; `cluster`.",
  citation: "Muench (1959)",
  example: "{ method: catalytic, pieces: [5, 15], sensitivity: 0.9, specificity: 0.98 }",
  options,
  extendable: true,
  estimands: () => ({ coefficients: "ph" }),

  read(input, options) {
    refuseIdleReplicates(options);
    return readSerosurvey(input, options);
  },

  *analyse(sample, options) {
    const modelOf = (own: Serosurvey): Model => catalyticModel(own, options);
    const fit = yield* analyseModel(modelOf(sample), modelOf, sample, options);
    const { rows, warnings } = samplePrevalence(sample, options);
    return {
      ...fit,
      estimates: [...fit.estimates, ...rows],
      warnings: [...fit.warnings!, ...warnings],
    };
  },

  present,
});
