// Which increasing or decreasing curve fits a response best? Groeneboom and Jongbloed (2014),
// section 2.1.
import * as z from "zod";
import { interpolate } from "../../../numeric/isotonic/minorant.ts";
import { Pava } from "../../../numeric/isotonic/pava.ts";
import { tabulate } from "../../../numeric/vectors.ts";
import { at } from "../../../options/common.ts";
import { defineMethod } from "../../method.ts";
import { type Picture, presentPictures } from "../presenting.ts";
import { CITATION, DATA, type Responses, describe, readResponses } from "../responses.ts";

const isotonicOptions = z.strictObject({
  direction: z
    .enum(["increasing", "decreasing"])
    .default("increasing")
    .describe("The way the curve runs."),
  at,
});

export const isotonic = defineMethod<"isotonic", typeof isotonicOptions, Responses, Picture>({
  name: "isotonic",
  summary: "Which increasing or decreasing curve fits a response best?",
  data: DATA,
  citation: CITATION,
  example: "{ method: isotonic, columns: { x: year, y: days_frozen }, direction: decreasing }",
  options: isotonicOptions,
  read: readResponses,

  *analyse(sample, { direction, at }) {
    const { x, weight, totals } = sample;
    const sign = direction === "increasing" ? 1 : -1;
    const pava = new Pava(x.length).fit(
      tabulate(x.length, (i) => sign * totals[i]),
      weight,
    );
    const blocks = Array.from({ length: pava.blocks }, (_, block) => ({
      term: "block",
      from: x[pava.start[block]],
      to: x[pava.start[block + 1] - 1],
      estimate: sign * pava.level(block) + 0,
    }));
    const line = {
      knots: blocks.flatMap(({ from, to }) => (from === to ? from : [from, to])),
      values: blocks.flatMap(({ from, to, estimate }) =>
        from === to ? estimate : [estimate, estimate],
      ),
    };
    const curve = (point: number): number => interpolate(line.knots, line.values, point);
    return describe(sample, line, curve, blocks, direction, at);
  },

  present: (fits, { direction }) =>
    presentPictures(
      fits,
      `The best ${direction} curve, over the mean response at up to 1000 values.`,
    ),
});
