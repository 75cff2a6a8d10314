// The data that the scripts share, and the little that they use of Plotly and Dash.

/** A number, or on a date axis a time in UTC. */
type Coordinate = number | string;
type Edits = Record<string, string>;
type ElementType<T> = abstract new () => T;

interface Axis {
  title: { text: string; standoff?: number };
  type?: string;
  range?: Coordinate[];
  categoryarray?: string[];
  [attribute: string]: unknown;
}

interface Trace {
  name: string;
  x: Array<Coordinate | null>;
  y: Array<Coordinate | null>;
  z?: Array<Array<number | null>>;
  customdata?: Array<Coordinate | null>;
  error_y?: { array: number[]; arrayminus: number[] };
  type?: string;
  mode?: string;
  legendgroup?: string;
  showlegend?: boolean;
  fillcolor?: string;
  line?: { color: string; width?: number; dash?: string };
  marker?: { color: string; symbol?: string };
  /** The name as typed, a legend entry that cannot be switched off, what each point loads, the
   * CSV's column for `customdata`, and whether it is a limit and so not data. */
  meta?: {
    name?: string;
    legend?: string;
    edits?: Edits[];
    customColumn?: string;
    isLimit?: boolean;
  };
  [attribute: string]: unknown;
}

interface Layout {
  xaxis: Axis;
  yaxis: Axis;
  yaxis2?: Axis;
  yaxis3?: Axis;
  yaxis4?: Axis;
  showlegend?: boolean;
  hovermode?: string;
  annotations?: Array<{ font?: object }>;
  /** A map names the keys on its axes, and what else a click on it must set. */
  meta?: {
    height?: number;
    roomOnRight?: number;
    againstRange?: boolean;
    againstTime?: "life" | "span";
    /** The start and end of each window, on the span's timeline. */
    windows?: Coordinate[][];
    byWindow?: boolean;
    fields?: string[];
    alsoSets?: Edits;
    /** The CSV, with its header, of a chart whose traces do not make one. */
    table?: Array<Array<Coordinate | null>>;
    /** The same, for a chart whose rows have no names by which a zoom could choose among them. */
    wholeTable?: Array<Array<Coordinate | null>>;
    /** The page to go to, once a click has loaded a point. */
    opens?: string;
  };
  [attribute: string]: unknown;
}

interface StyledLayout extends Layout {
  width: number;
  height: number;
  margin: { l: number; r: number; t: number; b: number };
  font: { family: string; size: number; color: string };
}

interface Figure<L = Layout> {
  data: Trace[];
  layout: L;
}

/** A trace's own points have their index. Those where its line meets an edge have none. */
interface TracePoint {
  x: Coordinate | null;
  y: Coordinate | null;
  index?: number;
}

interface PlotPoint {
  x: Coordinate;
  y: Coordinate;
  pointIndex: number;
  data: Trace;
}

interface PlotEvents {
  plotly_click: { points: PlotPoint[] };
  plotly_hover: { points: PlotPoint[] };
  plotly_unhover: unknown;
  plotly_doubleclick: unknown;
  plotly_afterplot: unknown;
  plotly_relayout: Record<string, unknown>;
}

/** An element that Plotly has drawn in. */
interface Plot extends HTMLElement {
  layout: StyledLayout;
  _fullLayout?: {
    scene?: { _scene?: { glplot?: { gl: WebGLRenderingContext; oncontextloss: unknown } } };
  };
  on<Name extends keyof PlotEvents>(name: Name, listener: (event: PlotEvents[Name]) => void): void;
}

declare const Plotly: {
  react(element: Element, data: object[], layout: object, config: object): Promise<unknown>;
  purge(plot: Plot): void;
  toImage(figure: Figure, options: object): Promise<string>;
  Fx: { hover(plot: Plot, at: { xval: number }): void; unhover(plot: Plot): void };
};

declare const dash_clientside: {
  set_props(id: string, props: object): void;
  /** The functions that dashboard/web/callbacks.py names. */
  retrolink: {
    pageShown(page: ShownPage): void;
    jobProgressed(progress: JobProgress | null): void;
    jobEnded(end: JobEnd | null): void;
  };
};

declare class DashRenderer {}

/** The span of each axis that is zoomed. */
interface Zoom {
  x?: Coordinate[];
  y?: Coordinate[];
}

/** A `.view`, with the server's latest content for it and the content that it shows. */
interface ViewElement extends HTMLElement {
  live?: Content;
  shown?: Content;
}

type Vector = number[];

interface Satellite {
  place: Vector;
  orbit: Vector[];
  pole: Vector;
}

/** One moment of an `OrbitScene`. `eye` is the direction from which it is best seen. */
interface Picture {
  timeS: number;
  cubesat: Satellite;
  interrogator: Satellite;
  interrogators: Satellite[];
  stations: Array<{ name: string; place: Vector }>;
  sunward: Vector;
  state: SceneState;
  eye: Vector;
}

interface Job {
  order: JobOrder;
  /** It is `drawing` from when its result comes until that is shown. */
  state: "running" | "drawing" | "done" | "failed" | "cancelled";
  /** How many times in a row its order was sent again. */
  silences: number;
  isOutdated: boolean;
  progress?: JobProgress;
  result?: JobResult;
  error?: string;
}

/** What a job needs besides its kind and its page. */
interface JobNeeds {
  views?: string[];
  upload?: () => Promise<string>;
  address?: string;
  query?: string;
}

interface Memory {
  save(name: string, value: unknown): void;
  load<T>(name: string, fallback: T): T;
}

/** A scenario that this browser has shown. `link` is its compressed query. */
interface Recent {
  link: string;
  name: string;
  outline: string;
  time: number;
  verdict: string;
  state: string;
}
