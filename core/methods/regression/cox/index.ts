import { extremeValue } from "../../../laws/links.ts";
import { transformationModel } from "../semiparametric.ts";

export const cox = transformationModel(
  "cox",
  { link: extremeValue, ratio: "hazard_ratio", assumption: "proportional hazards" },
  "What covariates do to the hazard, with no model for the baseline.",
);
