// The NPMLE that is smoothed, and its refits to resamples. A survey and an imperfect test give the
// weighted or the corrected NPMLE.
import type { CurrentStatus } from "../../../data/shapes/current-status.ts";
import { weightResampler } from "../../../inference/bootstrap.ts";
import { raoWuWeights } from "../../../inference/survey.ts";
import { drawAccuracy, isInformative } from "../../../inference/validation.ts";
import { correctedCurve } from "../../../model/curve/fit.ts";
import type { CurveSample } from "../../../model/curve/sample.ts";
import { innermostIntervals } from "../../../npmle/innermost.ts";
import type { Masses } from "../../../npmle/smooth/adaptive.ts";
import { type NpmleFit, solveNpmle } from "../../../npmle/solver.ts";
import { StatusMle, type StatusRefit } from "../../../npmle/status-mle.ts";
import { stepCdf } from "../../../npmle/step-cdf.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import type { Steps } from "../../../numeric/smoothing/steps.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { tabulate } from "../../../numeric/vectors.ts";
import type { Accuracy } from "../../../options/accuracy.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { type SmoothSample, isCurrentStatus } from "../smoothing.ts";
import type { Options } from "./options.ts";
import { resampleSubjects } from "./resampled-mle.ts";

export interface MassFit {
  masses: Masses;
  /** Undefined if the resample gives no estimate. */
  refit(random: Random): Masses | undefined;
  diagnostics?: Pick<NpmleFit, "converged" | "iterations">;
}

export function* fitMasses(sample: SmoothSample, options: Options): Rounds<MassFit> {
  return isCurrentStatus(sample) ? ofStatuses(sample) : yield* ofIntervals(sample, options);
}

/** A jump at a visit stands for the events since the visit before. */
function ofStatuses(sample: CurrentStatus): MassFit {
  const massesOf = (steps: Steps): Masses => {
    const to = tabulate(steps.levels, (level) => steps.jumpTime(level));
    return {
      from: to.map((time) => sample.time[countAtMost(sample.time, time) - 2] ?? -Infinity),
      to,
      mass: to.map((_, level) => steps.jump(level)),
    };
  };
  let resample: StatusRefit | undefined;
  return {
    masses: massesOf(new StatusMle(sample)),
    refit: (random) => massesOf((resample ??= resampleSubjects(sample))(random)),
  };
}

function* ofIntervals(sample: CurveSample, options: Options): Rounds<MassFit> {
  const { survey, accuracy } = sample;
  const cells = innermostIntervals(sample);
  const { mass, converged, iterations } = yield* once(() => solveNpmle(cells, sample.weight));
  const corrected = (masses: Float64Array, own?: Accuracy): Masses =>
    own ? correctedCurve(stepCdf(cells, masses, sample), own) : { ...cells, mass: masses };
  let resample = survey && ((random: Random) => raoWuWeights(survey, random));
  return {
    masses: corrected(mass, accuracy),
    diagnostics: { converged, iterations },
    refit(random) {
      const weight = (resample ??= weightResampler(sample.weight))(random);
      const drawn = accuracy && drawAccuracy(options, accuracy, random);
      if (drawn && !isInformative(drawn)) return undefined;
      const refit = solveNpmle(cells, weight, { start: mass, tolerance: 1e-7 });
      return refit.converged ? corrected(refit.mass, drawn) : undefined;
    },
  };
}
