// The clock of the parametric families: the logarithm of time, in a unit that suits the data.
import { exp, log } from "../../numeric/math.ts";
import type { Clock, Observations } from "../observations/windows.ts";

export interface LogClock extends Clock {
  logUnit: number;
  /** Of the log times. */
  spread: number;
  /** The largest size of any position. */
  reach: number;
  /** A rough share of events by the unit of time. */
  share: number;
}

/** The unit is about the geometric mean of the times. */
export function logClock({ left, right, mixture }: Observations, weight: Float64Array): LogClock {
  let [total, mean, squares, events] = [0, 0, 0, 0];
  let [least, largest] = [Infinity, -Infinity];
  for (let i = 0; i < weight.length; i++) {
    const k = mixture ? (mixture.first[i] + mixture.first[i + 1]) >> 1 : i;
    const started = left[k] > 0;
    const ended = right[k] < Infinity;
    if (!(started || ended) || weight[i] === 0) continue;
    const y = log(started ? left[k] : right[k]);
    const width = started && ended ? log(right[k]) - y : 0;
    const deviation = y + width / 2 - mean;
    total += weight[i];
    mean += deviation * (weight[i] / total);
    squares += weight[i] * (deviation * deviation * (1 - weight[i] / total) + (width * width) / 12);
    if (ended) events += started ? weight[i] / 2 : weight[i];
    least = Math.min(least, y);
    largest = Math.max(largest, y);
  }
  const [logUnit, spread] = [mean, Math.sqrt(squares / total) || 1];
  return {
    logUnit,
    spread,
    reach: Math.max(logUnit - least, largest - logUnit, spread),
    share: events / total || 0,
    narrow: 1e-6 * spread,
    position: (time) => (time > 0 ? log(time) - logUnit : -Infinity),
    time: (y) => exp(y + logUnit),
    logSlope: (y) => -y - logUnit,
  };
}
