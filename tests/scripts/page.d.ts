// What the scripts share: their parts of `Retrolink`, and the little that they use of Plotly and Dash.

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
  base?: number[];
  error_y?: { array: number[]; arrayminus: number[] };
  type?: string;
  legendgroup?: string;
  showlegend?: boolean;
  fillcolor?: string;
  line?: { color: string; width?: number; dash?: string };
  marker?: { color: string; symbol?: string };
  /** The name as typed, a legend entry that cannot be switched off, and what each point loads. */
  meta?: { name?: string; legend?: string; edits?: Edits[] };
  [attribute: string]: unknown;
}

interface Layout {
  xaxis: Axis;
  yaxis: Axis;
  yaxis2?: Axis;
  showlegend?: boolean;
  hovermode?: string;
  /** A map names the keys on its axes, and what else a click on it must set. */
  meta?: {
    height?: number;
    roomOnRight?: number;
    againstRange?: boolean;
    againstTime?: "year" | "span";
    /** The start and end of each window, on the span's timeline. */
    windows?: Coordinate[][];
    byWindow?: boolean;
    fields?: string[];
    alsoSets?: Edits;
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
  on<Name extends keyof PlotEvents>(name: Name, listener: (event: PlotEvents[Name]) => void): void;
}

declare const Plotly: {
  react(element: Element, data: Trace[], layout: Layout, config: object): Promise<unknown>;
  purge(plot: Plot): void;
  toImage(figure: Figure, options: object): Promise<string>;
  Fx: { hover(plot: Plot, at: { xval: number }): void; unhover(plot: Plot): void };
};

declare var dash_clientside: {
  set_props(id: string, props: object): void;
  /** The functions that dashboard/web/callbacks.py names. */
  retrolink: {
    pageShown?(page: ShownPage): null;
    jobProgressed?(progress: JobProgress | null): void;
    jobEnded?(end: JobEnd | null): void;
  };
};

/** Its values as text, by their keys within the set. */
type ElementSet = Record<string, string>;

interface CatalogueObject {
  designator: string;
  /** To an ephemeris. */
  isFitted: boolean;
  sets: ElementSet[];
}

/** A `.view`, with the server's latest content for it and the content that it shows. */
interface ViewElement extends HTMLElement {
  live?: Content;
  shown?: Content;
  draftKey?: string;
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

declare var Retrolink: {
  theme: {
    forScreen(figure: Figure, width: number): Figure<StyledLayout>;
    forPaper(figure: Figure, designKm: number | undefined, width: number): Figure<StyledLayout>;
  };
  dom: {
    byId(id: string): HTMLElement;
    find<T extends Element>(selector: string, type: ElementType<T>, root?: ParentNode): T;
    findAll<T extends Element>(selector: string, type: ElementType<T>): T[];
    on<T extends Element>(
      name: keyof DocumentEventMap,
      selector: string,
      type: ElementType<T>,
      listener: (element: T, event: Event) => void,
    ): void;
  };
  url: {
    query(): string;
    address(): string;
    set(query: string, undoable: boolean): void;
    edit(values: Edits, removed?: string[], undoable?: boolean): void;
    tidy(canonical: string): void;
    follow(element: HTMLElement): void;
    /** Hears of a preset's button, and of the query that it has just replaced. */
    onPreset(listener: (dataset: DOMStringMap, before: string) => void): void;
    onChange(listener: () => void): void;
  };
  form: { fill(status: Status): void };
  legend: {
    fill(legend: Element, figure: Figure, redraw: () => void): void;
    withoutHidden(legend: Element, figure: Figure): Figure;
  };
  charts: {
    draw(element: HTMLElement, figure: Figure): Promise<unknown>;
    clear(element: HTMLElement): void;
    redraw(): void;
    follow(status: Status): void;
    inView(element: Element): boolean;
    selectRange(km: number, undoable: boolean): void;
    markRange(km: number): void;
    shown(element: HTMLElement): Figure | undefined;
    designKm(): number | undefined;
    linear(x: Coordinate): number;
    /** What lies under a place on the screen, as `linear` gives it. */
    valueAt(element: HTMLElement, clientX: number): number;
    /** Zooms this chart, and those that share its axis. */
    zoomTo(element: HTMLElement, range: Coordinate[]): void;
  };
  windows: { show(index: number): void };
  views: {
    all(): ViewElement[];
    drafted(): ViewElement[];
    deferred(): ViewElement[];
    fill(element: ViewElement, content: Content, isInSight: boolean): Promise<void>;
    empty(element: ViewElement): void;
    fillDeferred(results: JobResult["result"]): Promise<void>;
    /** They are shown only while their keys match, so never for another scenario. */
    addJobResults(results: JobResult["result"]): Promise<void>;
    dropJobResult(view: string): void;
    isCurrent(view: string): boolean;
  };
  server: {
    /** Null if no response comes. */
    send(route: string, request: RequestInit): Promise<Response | null>;
    /** It ends early if the connection does. */
    answerTo(
      question: Question,
      signal: AbortSignal,
      onLost: () => void,
    ): AsyncGenerator<AnswerPart>;
  };
  jobs: {
    start(
      kind: string,
      page: string,
      needs?: { views?: string[]; upload?: () => Promise<string> },
    ): Promise<void>;
    cancel(kind: string): void;
    resume(): void;
    update(job: Job, change: Partial<Job>): void;
    running(): Job[];
    get(kind: string): Job | undefined;
    onChange(listener: (job: Job) => void): void;
  };
  deferred: { draw(page: string): Promise<void> };
  session: {
    trouble(message: string): void;
    page(): ShownPage | null;
    onStatus(listener: (status: Status) => void): void;
  };
  catalogue: {
    objects: Map<string, CatalogueObject>;
    upload(): Promise<string>;
    onChange(listener: () => void): void;
  };
  files: { post(route: string, body: BodyInit): Promise<Response> };
};
