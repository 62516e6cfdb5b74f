import { logistic } from "../../../laws/links.ts";
import { transformationModel } from "../semiparametric.ts";

export const proportionalOdds = transformationModel(
  "proportional-odds",
  { link: logistic, ratio: "odds_ratio", assumption: "proportional odds" },
  "What covariates do to the odds of having had the event, with no model for the baseline.",
);
