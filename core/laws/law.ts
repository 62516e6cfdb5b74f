// The law of one subject's event time, as a likelihood needs it: logarithms of chances, as jets in
// the parameters. Times are on the model's own clock, and an open end is infinite.
import { Jet } from "../numeric/jet.ts";
import { type Link, LogTerm, extremeValue } from "./links.ts";

/** Something that builds up with time: a cumulative hazard, or the odds of the event. */
export interface Intensity {
  /** Its gain from one time to a later one. */
  over(from: number, to: number): Jet;
  /** The log of its derivative. */
  logRate(time: number): Jet;
}

export abstract class Law {
  /** The scale on which the limits of its curve are made. */
  readonly link: Link = extremeValue;

  /** log P(from < T <= to); at most one end is open. */
  abstract logChance(from: number, to: number): Jet;

  abstract logDensity(time: number): Jet;

  logSurvival(time: number): Jet {
    return time === -Infinity ? new Jet() : this.logChance(time, Infinity);
  }

  /** F(time), on the scale of `link`. */
  index(time: number): Jet {
    return this.logSurvival(time).scaled(-1).log();
  }

  /** -log S */
  hazard(): Intensity {
    return {
      over: (from, to) => this.logSurvival(from).plus(this.logSurvival(to), -1),
      logRate: (time) => this.logDensity(time).plus(this.logSurvival(time), -1),
    };
  }
}

const term = new LogTerm();

/** F(t) = G(index(t)) for a link G. `logSlope` is the log of the index's derivative. */
export class IndexLaw extends Law {
  constructor(
    override readonly link: Link,
    override readonly index: (time: number) => Jet,
    private readonly logSlope: (time: number) => Jet,
  ) {
    super();
  }

  logChance(from: number, to: number): Jet {
    const start = this.index(from === -Infinity ? to : from);
    if (from === -Infinity) return start.through(this.link.below(start.value, term));
    if (to === Infinity) return start.through(this.link.above(start.value, term));
    const width = this.index(to).plus(start, -1);
    if (!(width.value > 0)) return new Jet(-Infinity);
    return start.throughWith(width, this.link.between(start.value, width.value, term));
  }

  logDensity(time: number): Jet {
    const index = this.index(time);
    return index.through(this.link.density(index.value, term)).plus(this.logSlope(time));
  }
}

/** The law of those who are free of the event at some time. */
export class GivenLaw extends Law {
  constructor(
    private readonly law: Law,
    private readonly start: number,
  ) {
    super();
  }

  logChance(from: number, to: number): Jet {
    if (to <= this.start) return new Jet(-Infinity);
    return this.law
      .logChance(Math.max(from, this.start), to)
      .plus(this.law.logSurvival(this.start), -1);
  }

  logDensity(time: number): Jet {
    return this.law.logDensity(time).plus(this.law.logSurvival(this.start), -1);
  }
}
