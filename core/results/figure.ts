// Methods describe their plots as plain data, so that only the report loads plotting code.

export interface Axis {
  label: string;
  /** Values that the axis must reach. */
  include?: number[];
  log?: boolean;
  /** Shows shares as percentages. */
  percent?: boolean;
  /** Names for the positions 0, 1, …; on the y axis the first is at the top. */
  categories?: string[];
  /** Text for each category, on the far side of a wide plot. */
  notes?: string[];
}

type Points = { x: number[]; y: number[] };
type Spans = Points & { x2: number[]; y2: number[] };

/**
 * Layers of one `series` share a colour, a dash and a legend entry. A value that is not finite
 * leaves a gap.
 */
export type Layer = {
  series?: string;
  /** From an earlier run: drawn in grey, and left out of the legend. */
  earlier?: boolean;
} & (
  | ({ mark: "line"; step?: boolean; thin?: boolean } & Points)
  | { mark: "band"; step?: boolean; solid?: boolean; x: number[]; low: number[]; high: number[] }
  /** With `size` the dots are faint data, in proportion to it; without, solid estimates. */
  | ({ mark: "dots"; size?: number[] } & Points)
  | ({ mark: "boxes"; solid?: boolean } & Spans)
  | ({ mark: "segments"; thin?: boolean } & Spans)
  | ({ mark: "heat"; value: number[]; label: string } & Spans)
  /** A reference line across the plot. */
  | { mark: "rule"; x?: number; y?: number }
);

/** A curve of values of 0 or more, in order of `at`. */
export interface Margin {
  at: number[];
  value: number[];
}

/** Curves drawn outside a heat map, along its axes. */
export interface Margins {
  x: Margin;
  y: Margin;
}

/** Counts under the axis of time, a row for each group. */
export interface AtRisk {
  times: number[];
  rows: { name: string; counts: number[] }[];
}

/** Under a nested-loop plot: which of a parameter's levels the scenario at 0, 1, … has. */
export interface Loop {
  name: string;
  levels: string[];
  codes: number[];
}

export interface Figure {
  title?: string;
  caption: string;
  x: Axis;
  y: Axis;
  layers: Layer[];
  margins?: Margins;
  atRisk?: AtRisk;
  loops?: Loop[];
}

/** Small figures that share a title, a legend and a caption. */
export interface Panels {
  title: string;
  caption: string;
  panels: Omit<Figure, "caption">[];
}
