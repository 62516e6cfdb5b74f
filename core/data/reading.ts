import * as z from "zod";

/** The keys of a job that say how its data are read. */
export const readingSchema = z.strictObject({
  columns: z
    .record(z.string(), z.string())
    .optional()
    .describe("Which column plays which role, as in `{ time: age }`."),
  censoring: z.enum(["current-status", "right"]).optional().describe("What the columns `time, status` mean."),
  closed: z
    .enum(["right", "both"])
    .optional()
    .describe("`both` reads intervals as [left, right] instead of (left, right]."),
});

export type Reading = z.output<typeof readingSchema>;
