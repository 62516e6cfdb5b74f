// The NPMLE from a resample of current status subjects.
import type { CurrentStatus } from "../../../data/shapes/current-status.ts";
import {
  isCrowded,
  requireCounts,
  resampler,
  rowsOfSubjects,
} from "../../../inference/resample.ts";
import { StatusMle, type StatusRefit, withResiduals } from "../../../npmle/status-mle.ts";
import { LANES } from "../../../numeric/linear/banded.ts";
import { pick } from "../../../numeric/vectors.ts";
import { runKernel } from "../../../numeric/wasm.ts";

/** Draws subjects with replacement, by default as many as there are, and fits them. */
export function resampleSubjects(sample: CurrentStatus, size?: number): StatusRefit {
  const mle = new StatusMle(sample);
  const cells = [...mle.counts.keys()].filter((cell) => mle.counts[cell] > 0);
  const counts = pick(mle.counts, cells);
  if (!isCrowded(counts)) return byKernel(mle, size);
  const resample = resampler(counts.slice());
  return withResiduals((random) => {
    resample(random, counts, size);
    cells.forEach((cell, k) => (mle.counts[cell] = counts[k]));
    return mle.fit();
  });
}

function byKernel(mle: StatusMle, size?: number): StatusRefit {
  const { counts, time } = mle;
  requireCounts(counts);
  const slots = rowsOfSubjects(counts);
  // Whatever is drawn, a level can start only at a positive that follows a negative.
  const runs = [0];
  for (let row = 1; row < time.length; row++)
    if (counts[2 * row] > 0 && (counts[2 * row - 1] > 0 || counts[2 * row - 2] === 0))
      runs.push(row);
  const starts = Int32Array.from([...runs, time.length]);
  const levels = [mle.start.subarray(0, starts.length), mle.height.subarray(0, runs.length)];
  return (random, residuals, lane = 0) => {
    const address = residuals ? residuals.byteOffset + 8 * lane : 0;
    mle.levels = runKernel(
      "refitStatus",
      [slots, size ?? slots.length, starts, address, 8 * LANES],
      [random.words, ...levels],
    );
    return mle;
  };
}
