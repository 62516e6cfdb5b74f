// Two methods and a design of your own. Run: betwixt run plugin.yaml --plugin plugin.ts
import { defineDesign, defineMethod, normalCdf } from "betwixt";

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

export const logMidpoints = defineMethod({
  name: "log-midpoints",
  summary: "The log time ratio of two arms, as if each event came in the middle of its interval.",
  estimands: () => ({ coefficients: "aft" }),
  analyse({ left, right, labels }) {
    const group = labels("group");
    const [control, treated] = ["control", "treated"].map((arm) => {
      const logs = Array.from(left, (start, i) => Math.log((Math.max(0, start) + right[i]) / 2));
      const seen = logs.filter((value, i) => group[i] === arm && value < Infinity);
      const mean = seen.reduce((sum, value) => sum + value) / seen.length;
      const squares = seen.reduce((sum, value) => sum + (value - mean) * (value - mean), 0);
      return { mean, variance: squares / (seen.length - 1) / seen.length };
    });
    const estimate = treated.mean - control.mean;
    const se = Math.sqrt(treated.variance + control.variance);
    return [{ term: "group=treated", estimate, se, p: 2 * normalCdf(-Math.abs(estimate / se)) }];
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
