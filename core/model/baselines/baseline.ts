// A baseline says what S(t) is for a subject's linear predictor, in each stratum.
import type { Parameter } from "../../laws/families/family.ts";
import type { Law } from "../../laws/law.ts";
import type { Link } from "../../laws/links.ts";
import type { Jet } from "../../numeric/jet.ts";
import type { Finding } from "../../results/rows.ts";
import type { Locals } from "../likelihood/locals.ts";
import type { Slot } from "../likelihood/maximum.ts";
import type { Clock } from "../observations/windows.ts";

export interface Baseline {
  clock: Clock;
  /** Its parameters, which follow the coefficients. */
  slots: Slot[];
  lawOf(locals: Locals, stratum: number, effect: Jet): Law;
  /** The parameters of that law, as they are reported. */
  reported(
    locals: Locals,
    stratum: number,
    effect: Jet,
  ): (Parameter & Pick<Finding, "from" | "to">)[];
  /** A time after which nobody in the stratum is free of the event. */
  horizon?(stratum: number): number;
  /** Given if F = G(level + shape y + effect), or if `delays`, G(level + shape (y - effect)). */
  linear?: { link: Link; delays: boolean; rigid: boolean };
  /** Given if the hazard is constant between these positions; each stratum's rates start at its first. */
  pieces?: { edges: number[][]; firsts: number[] };
}
