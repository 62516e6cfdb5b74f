import { bracket } from "../core/designs/parts.ts";
import { weibullLaw } from "../core/laws/distributions.ts";
import { Random } from "../core/numeric/probability/random.ts";
import type { Columns, Workload } from "./harness.ts";
import { fitting } from "./inputs.ts";

const ROWS = 10_000;
const EVENT = weibullLaw(1.5, 1);

/** Two visits each, with a response; and the same subjects watched between their visits. */
function subjects(): { visited: Columns; watched: Columns } {
  const random = Random.fromSeed(6);
  const [visit1, visit2, left, right, y, time, code] = Array.from(
    { length: 7 },
    () => new Float64Array(ROWS),
  );
  for (let i = 0; i < ROWS; i++) {
    const event = EVENT.quantile(random.uniform());
    visit1[i] = random.uniform(0, 1.5);
    visit2[i] = visit1[i] + random.uniform(0.05, 1);
    [left[i], right[i]] = bracket(event, [visit1[i], visit2[i]]);
    y[i] = random.normal(event);
    [time[i], code[i]] =
      event <= visit1[i] ? [visit1[i], 2] : event > visit2[i] ? [visit2[i], 1] : [event, 0];
  }
  return { visited: { visit1, visit2, left, right, response: y }, watched: { time, code } };
}

function workload(
  method: string,
  what: string,
  data: "visited" | "watched",
  options: object,
  target?: string,
): Workload {
  const prepare = fitting(method, () => subjects()[data], options);
  return { name: `${method}, ${what}, n = ${ROWS}`, target, prepare };
}

export const workloads: Workload[] = [
  workload("doubly-censored", "with limits", "watched", {}, "1 s"),
  workload("product-limit", "estimate", "watched", { model: "recall", interval: "none" }, "1 s"),
  workload("projection", "estimate", "visited", { interval: "none" }, "1 s"),
  workload("kernel-density", "fixed bandwidth", "visited", { bandwidth: 0.1 }, "1 s"),
  workload(
    "kernel-density",
    "smoother",
    "visited",
    { bandwidth: 0.1, columns: { y: "response" } },
    "1 s",
  ),
  workload("kernel-density", "cross-validation", "visited", {}),
];
