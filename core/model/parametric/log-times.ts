// Event times as a parametric likelihood takes them: on the log scale, in a unit that suits the data.
import { log, log1p } from "../../numeric/math.ts";
import { finiteRange } from "../../numeric/vectors.ts";

export const [UNSEEN, BELOW, ABOVE, BETWEEN, EXACT] = [0, 1, 2, 3, 4];

/** An interval that is this narrow, against the spread of the log times, is a density times its width. */
const NARROW = 1e-6;

/** Each lies in (left, right], or is at `left` if the two are equal. A `left` of 0 or less is open. */
export interface Durations {
  left: Float64Array;
  right: Float64Array;
  /**
   * Where a subject's likelihood is a sum over several intervals: subject i has those from `first[i]` to
   * `first[i + 1] - 1`, each multiplied by its `share`. Otherwise subject i has interval i.
   */
  mixture?: { first: Int32Array; share: Float64Array };
  /** The log of the unit of time to work in; by default about the mean log time. */
  logUnit?: number;
}

export interface LogTimes {
  kind: Uint8Array;
  /** The log of the only finite end, or of the left one, less `logUnit`. */
  y: Float64Array;
  width: Float64Array;
  /** What the log-likelihood gains whatever the parameters. */
  constant: Float64Array;
  logUnit: number;
  spread: number;
  /** The largest size of any y. */
  reach: number;
  /** A rough share of events by the unit of time. */
  share: number;
}

export function toLogTimes(durations: Durations, weight: Float64Array): LogTimes {
  const { left, right, mixture } = durations;
  const n = left.length;
  const kind = new Uint8Array(n);
  const [y, width, constant] = [new Float64Array(n), new Float64Array(n), new Float64Array(n)];
  for (let k = 0; k < n; k++) {
    if (left[k] > 0)
      kind[k] = right[k] === Infinity ? ABOVE : left[k] === right[k] ? EXACT : BETWEEN;
    else if (right[k] < Infinity) kind[k] = BELOW;
    if (kind[k] !== UNSEEN) y[k] = log(kind[k] === BELOW ? right[k] : left[k]);
    if (kind[k] === BETWEEN) width[k] = log1p((right[k] - left[k]) / left[k]);
    // The density is that of the time, not of its logarithm.
    if (kind[k] === EXACT) constant[k] = -y[k];
    if (mixture) constant[k] += log(mixture.share[k]);
  }

  const { mean, spread, share } = summarise(kind, y, width, weight, mixture?.first);
  const { logUnit = mean } = durations;
  for (let k = 0; k < n; k++) {
    if (kind[k] !== UNSEEN) y[k] -= logUnit;
    if (kind[k] !== BETWEEN || width[k] > NARROW * spread) continue;
    kind[k] = EXACT;
    y[k] += width[k] / 2;
    constant[k] += log(width[k]);
  }
  const [low, high] = finiteRange(y);
  return { kind, y, width, constant, logUnit, spread, share, reach: Math.max(-low, high, spread) };
}

function summarise(
  kind: Uint8Array,
  y: Float64Array,
  width: Float64Array,
  weight: Float64Array,
  first?: Int32Array,
): { mean: number; spread: number; share: number } {
  let [total, mean, squares, events] = [0, 0, 0, 0];
  for (let i = 0; i < weight.length; i++) {
    const k = first ? (first[i] + first[i + 1]) >> 1 : i;
    if (kind[k] === UNSEEN) continue;
    const deviation = y[k] + width[k] / 2 - mean;
    total += weight[i];
    mean += deviation * (weight[i] / total);
    squares +=
      weight[i] * (deviation * deviation * (1 - weight[i] / total) + (width[k] * width[k]) / 12);
    if (kind[k] !== ABOVE) events += kind[k] === BELOW ? weight[i] : weight[i] / 2;
  }
  return { mean, spread: Math.sqrt(squares / total) || 1, share: events / total || 0 };
}
