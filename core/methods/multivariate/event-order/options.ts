import * as z from "zod";
import { LOCAL_FITS } from "../../../numeric/smoothing/edge.ts";
import { alternative, level, replicateCount, support } from "../../../options/common.ts";
import { choiceOf, oneOrMany } from "../../../options/schema.ts";
import { replicateWeights } from "../survey.ts";
import { surfacePoints } from "../two-event-options.ts";
import { BOUNDARIES, SPREADERS } from "./density.ts";

const positive = z.number().positive();

export const options = z
  .strictObject({
    kappa: oneOrMany(positive)
      .refine(
        (values) => values.length > 0 && new Set(values).size === values.length,
        "Give each value once",
      )
      .optional()
      .describe(
        "How long the first event's effect lasts; several values trace Q against it. By default a tenth of the support.",
      ),
    kappaSlope: z
      .number()
      .default(0)
      .describe(
        "Kappa grows by this much for each unit of time from the support's start to the first event.",
      ),
    support: support.describe(
      "The range [a, b] that holds both events; by default from 0 to the largest time.",
    ),
    window: support.describe(
      "Q sums over first events in this part of the support; by default all of it.",
    ),
    ...surfacePoints,
    model: choiceOf(LOCAL_FITS)
      .default("local-linear")
      .describe("The local likelihood estimate of the density."),
    boundary: choiceOf(BOUNDARIES)
      .default("none")
      .describe(
        "Correct the density at the edges of the `support`, or let it jump along the `diagonal`, where the two times are equal.",
      ),
    bandwidth: z
      .union([positive, z.tuple([positive, positive]), z.enum(["normal-reference", "bootstrap"])])
      .default("normal-reference")
      .describe(
        "The kernel's standard deviation, one for each event, or a rule. The penalty of `bootstrap` is meant for times in years.",
      ),
    integration: choiceOf(SPREADERS)
      .default("mesh")
      .describe("Integrate over a rectangle by its cells, or by 49 stratified random points."),
    cells: z.int().min(2).max(300).default(60).describe("Cells of the mesh along each axis."),
    interval: z
      .enum(["corrected", "wald", "none"])
      .default("corrected")
      .describe(
        "`wald` rests on the bootstrap standard error. `corrected` also shuffles the second events, to take the bias of Q off the limits and the test. `none` skips both.",
      ),
    replicateWeights,
    replicates: replicateCount(500, "Rao-Wu resamples, if there are no `replicateWeights`."),
    alternative: alternative.describe(
      "`greater`: the second event follows the first sooner than under independence.",
    ),
    level,
  })
  .refine(
    ({ boundary, bandwidth }) =>
      boundary !== "diagonal" || !Array.isArray(bandwidth) || bandwidth[0] === bandwidth[1],
    "`boundary: diagonal` needs one bandwidth for both events",
  );

export type Options = z.output<typeof options>;
