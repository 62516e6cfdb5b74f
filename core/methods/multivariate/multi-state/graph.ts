// The states of a process, and the transitions between them.
export interface Transition {
  from: number;
  to: number;
}

export class Graph {
  /** For each state, the indices of the transitions out of it. */
  readonly exits: number[][];
  /** Those of them that a path may take. Whoever takes another is lost from the chances. */
  readonly moves: number[][];
  /** Whether one move or more lead from a state to another, or back to itself. */
  readonly leads: boolean[][];

  constructor(
    readonly states: string[],
    readonly transitions: Transition[],
    { closed = [], stopped }: { closed?: number[]; stopped?: number } = {},
  ) {
    this.exits = states.map((_, r) =>
      [...transitions.keys()].filter((j) => transitions[j].from === r && r !== stopped),
    );
    this.moves = this.exits.map((own) => own.filter((j) => !closed.includes(transitions[j].to)));
    this.leads = this.moves.map((own) =>
      states.map((_, s) => own.some((j) => transitions[j].to === s)),
    );
    for (const k of states.keys())
      for (const row of this.leads) if (row[k]) this.leads[k].forEach((is, s) => (row[s] ||= is));
  }

  /** From labels like "1>2". The states are in the order in which they are first named. */
  static of(labels: string[]): Graph {
    const pairs = labels.map((label) => label.split(">"));
    const states = [...new Set(pairs.flat())];
    const transitions = pairs.map(([from, to]) => ({
      from: states.indexOf(from),
      to: states.indexOf(to),
    }));
    return new Graph(states, transitions);
  }

  /** Between two rows, nobody has entered a state whose every entry has a row. */
  closing(closed: number[]): Graph {
    return new Graph(this.states, this.transitions, { closed });
  }

  /** To be in a state that cannot be left is to have ever entered it. */
  stoppingAt(stopped: number): Graph {
    return new Graph(this.states, this.transitions, { stopped });
  }

  /** Whether one who is in r can later be in s. */
  allows(r: number, s: number): boolean {
    return r === s || this.leads[r][s];
  }

  isAbsorbing(state: number): boolean {
    return this.exits[state].length === 0;
  }

  label({ from, to }: Transition): string {
    return `${this.states[from]}>${this.states[to]}`;
  }
}
