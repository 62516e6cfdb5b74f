// A method and a design of your own. Run: betwixt run plugin.yaml --plugin plugin.ts
import { defineDesign, defineMethod } from "betwixt";

export const midpointMean = defineMethod({
  name: "midpoint-mean",
  summary: "The mean event time, with each event put in the middle of its interval.",
  analyse({ left, right }) {
    const times = Array.from(left, (start, i) => (Math.max(0, start) + right[i]) / 2);
    if (times.includes(Infinity)) throw new Error("Every event must have been seen.");
    const n = times.length;
    const mean = times.reduce((sum, time) => sum + time) / n;
    const variance = times.reduce((sum, time) => sum + (time - mean) * (time - mean), 0) / (n - 1);
    return [{ term: "mean", estimate: mean, se: Math.sqrt(variance / n) }];
  },
});

export const regularVisits = defineDesign({
  name: "regular-visits",
  summary: "Exponential event times, and a visit every `gap` until the event is seen.",
  parameters: { n: 200, mean: 10, gap: 5 },
  generate({ n, mean, gap }, random) {
    const left = Array.from(
      { length: n },
      () => gap * Math.floor(random.exponential(1 / mean) / gap),
    );
    return { left, right: left.map((start) => start + gap) };
  },
  truth: ({ mean }, { term }) => (term === "mean" ? mean : undefined),
});
