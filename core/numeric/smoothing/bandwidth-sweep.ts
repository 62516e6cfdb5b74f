// The sum over refits of (smoothed F*(t) - target(t))^2, for the local bandwidths of Groeneboom and
// Hendrickx (2017, equation 4.12). The sweep over all bandwidths at once, in kernels/sweep.ts, is
// our own.
import { tabulate } from "../vectors.ts";
import { borrowScratch, wasm } from "../wasm.ts";
import type { Support } from "./kernel.ts";
import type { Steps } from "./steps.ts";

/**
 * Squared errors of smoothed step functions, reflected as in `reflectedCdf`, for the bandwidths
 * step, 2 step, … at once.
 */
export class BandwidthSweep {
  constructor(
    private readonly at: readonly number[],
    private readonly targets: readonly number[],
    private readonly support: Support,
    private readonly step: number,
    private readonly bandwidths: number,
  ) {}

  /**
   * Summed over the fits, a point's bandwidths side by side. No fit has more than `mostLevels`
   * jumps.
   */
  squaredErrors(count: number, fit: (index: number) => Steps, mostLevels: number): Float64Array {
    const { at, targets, support, step, bandwidths } = this;
    const pairs = Math.ceil(at.length / 2);
    const changesAt = 4 * pairs;
    const errorsAt = changesAt + 10 * (bandwidths + 1);
    const inversesAt = errorsAt + 2 * pairs * bandwidths;
    const massesAt = inversesAt + bandwidths;
    const { scratch } = borrowScratch(this, massesAt + 6 * mostLevels);
    const address = (index: number): number => scratch.byteOffset + 8 * index;
    const inSteps = (time: number): number => (time - support[0]) / step;

    scratch.fill(0, 0, inversesAt);
    at.forEach((time, point) => {
      scratch[4 * (point >> 1) + (point & 1)] = inSteps(time);
      scratch[4 * (point >> 1) + (point & 1) + 2] = targets[point];
    });
    for (let k = 0; k < bandwidths; k++) scratch[inversesAt + k] = 1 / (k + 1);

    const far = 2 * inSteps(support[1]);
    for (let index = 0; index < count; index++) {
      const jumps = fit(index);
      let [next, total] = [massesAt, 0];
      for (let level = 0; level < jumps.levels; level++, next += 6) {
        // Reflecting is smoothing each jump with its two mirror images, less the jump itself.
        const position = inSteps(jumps.jumpTime(level));
        total += scratch[next + 1] = scratch[next + 3] = scratch[next + 5] = jumps.jump(level);
        scratch[next] = position;
        scratch[next + 2] = -position;
        scratch[next + 4] = far - position;
      }
      wasm.sweepSquaredErrors(
        address(0),
        pairs,
        address(massesAt),
        3 * jumps.levels,
        total,
        address(inversesAt),
        bandwidths,
        address(changesAt),
        address(errorsAt),
      );
    }
    return tabulate(at.length * bandwidths, (i) => {
      const [point, k] = [Math.floor(i / bandwidths), i % bandwidths];
      return scratch[errorsAt + 2 * ((point >> 1) * bandwidths + k) + (point & 1)];
    });
  }
}
