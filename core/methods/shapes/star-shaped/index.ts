// A distribution seen through its maximum with a uniform value: the slope of the convex minorant of
// an estimated primitive. Groeneboom and Jongbloed (2014), section 4.5.
// The primitive is U(z) = the sum of log(z / x) over x <= z, divided by n.
import * as z from "zod";
import { X } from "../../../data/roles.ts";
import {
  type PlainSample,
  mergeTies,
  readPositiveRows,
} from "../../../data/shapes/plain-sample.ts";
import { Minorant } from "../../../numeric/isotonic/minorant.ts";
import { log } from "../../../numeric/math.ts";
import { at } from "../../../options/common.ts";
import { defineMethod } from "../../method.ts";
import { CDF_CAPTION, cappedAtOne, cdfAt, describeCdf } from "../indirect-cdf.ts";
import { type Picture, misfitWarnings, presentPictures } from "../presenting.ts";
import { empiricalCdf } from "../sample.ts";

const options = z.strictObject({ at });

export const starShaped = defineMethod<"star-shaped", typeof options, PlainSample, Picture>({
  name: "star-shaped",
  summary:
    "What is the distribution of a value on [0, 1] that is seen only as its maximum with a uniform one?",
  data: "`x`, above 0 and at most 1; optionally weights.",
  citation: "Groeneboom and Jongbloed (2014)",
  example: "{ method: star-shaped, at: [0.25, 0.5, 0.75] }",
  options,

  read(input) {
    const rows = readPositiveRows(input);
    input.require(
      X,
      (i) => rows.x[i] <= 1,
      (cell) => `The value ${cell} is above 1.`,
      "Divide the values by the end of their range.",
    );
    return mergeTies(rows, input.columnOf(X));
  },

  *analyse(sample, { at }) {
    const shares = empiricalCdf(sample);
    const edges = [0, ...sample.x, ...(sample.x.at(-1) === 1 ? [] : [1])];
    const primitive = new Float64Array(edges.length);
    for (let k = 2; k < edges.length; k++)
      primitive[k] = primitive[k - 1] + shares[k - 2] * log(edges[k] / edges[k - 1]);
    const steps = cappedAtOne(new Minorant(edges.length).convex(edges, primitive));
    return {
      ...describeCdf(sample, steps, at),
      warnings: misfitWarnings(sample, (x) => x * cdfAt(steps, x), "star-shaped"),
    };
  },

  present: (fits) => presentPictures(fits, CDF_CAPTION),
});
