// How fast subjects move between states that are seen only at visits, and what covariates do to
// each transition. Assumes a Markov process, and visits that do not depend on the state that they
// will find. Kalbfleisch and Lawless (1985); Kay (1986).
import type { Model } from "../../../model/fit.ts";
import { refuseIdleReplicates } from "../../../model/options.ts";
import { analyseModel } from "../../../model/regression.ts";
import { defineMethod } from "../../method.ts";
import { multiStateModel } from "./model.ts";
import { options } from "./options.ts";
import { present } from "./presenting.ts";
import { type Sample, readSample } from "./sample.ts";

export const multiState = defineMethod({
  name: "multi-state",
  summary: "Rates and chances of moving between states, such as healthy, ill and dead.",
  data: "A visit log: `id, time, state`, or `id, time, status`; `death`, `alive`, `entry`; covariates, which may change; weights; `cluster`.",
  citation: "Kalbfleisch and Lawless (1985)",
  example:
    '{ method: multi-state, transitions: ["1>2", "1>3", "2>3"], exact: [3], covariates: [sex] }',
  options,
  extendable: true,
  estimands: () => ({ coefficients: "ph" }),

  read(input, options) {
    refuseIdleReplicates(options);
    return readSample(input, options);
  },

  analyse(sample, options) {
    const modelOf = (own: Sample): Model => multiStateModel(own, options);
    return analyseModel(modelOf(sample), modelOf, sample, options);
  },

  present,
});
