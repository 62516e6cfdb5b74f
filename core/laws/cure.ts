// The mixture cure model (Farewell 1982): a share p ever has the event, and S = 1 - p + p S_u.
import { Jet } from "../numeric/jet.ts";
import { Law } from "./law.ts";

export class CureLaw extends Law {
  private readonly logShare: Jet;

  /** `latency` is the law of those who ever have the event, and `logOdds` that of being one. */
  constructor(
    private readonly latency: Law,
    private readonly logOdds: Jet,
  ) {
    super();
    this.logShare = logOdds.scaled(-1).logOnePlusExp().scaled(-1);
  }

  logChance(from: number, to: number): Jet {
    const own = this.latency.logChance(from, to).plus(this.logShare);
    return to < Infinity ? own : Jet.logSum([own, this.logShare.plus(this.logOdds, -1)]);
  }

  logDensity(time: number): Jet {
    return this.latency.logDensity(time).plus(this.logShare);
  }
}
