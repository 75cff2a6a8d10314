// Draws figures, and joins those that share an axis: one cursor and one zoom.

import * as dom from "../core/dom.js";
import * as url from "../scenario/url.js";
import { linear } from "./axes.js";
import * as legend from "./legend.js";
import * as theme from "./theme.js";
import * as zoom from "./zoom.js";

export const DOUBLE_CLICK_MS = 400;
const LEAST_HEIGHT_PX = 222;
const CONFIG = {
  displayModeBar: false,
  showTips: false,
  typesetMath: false,
  // Plotly's own reset returns to the span first drawn, which may have been a shared zoom.
  doubleClick: false,
  doubleClickDelay: DOUBLE_CLICK_MS,
};
/**
 * @typedef {{ element: HTMLElement, legendBox: Element, resetButton: HTMLElement, plot: Plot,
 *   figure: Figure }} Chart
 */
/** @type {WeakMap<Element, Chart>} */
const drawnIn = new WeakMap();
/**
 * That of the last scenario with no faults, which the charts go on showing.
 * @type {ValidStatus | null}
 */
let status = null;
let echoing = false;
/** @type {Array<(timeMs: number) => void>} */
const timeListeners = [];
/** @type {Array<(element: HTMLElement, plot: Plot) => void>} */
const plotListeners = [];

/** @param {(timeMs: number) => void} listener */
export const onTimeCursor = (listener) => timeListeners.push(listener);
/** @param {(element: HTMLElement, plot: Plot) => void} listener */
export const onNewPlot = (listener) => plotListeners.push(listener);
export const designKm = () => status?.design_km;
const charts = () =>
  dom.findAll(".chart", Element).flatMap((element) => drawnIn.get(element) ?? []);
/** @param {Chart} chart */
function siblings(chart) {
  const family = zoom.familyOf(chart.figure);
  return charts().filter(
    (other) => family && other !== chart && zoom.familyOf(other.figure) === family,
  );
}

/** @param {Element} element */
export function inView(element) {
  const { top, bottom } = element.getBoundingClientRect();
  return (
    bottom > Math.max(dom.find(".strip", Element).getBoundingClientRect().bottom, 0) &&
    top < innerHeight
  );
}

/**
 * Lines over the plot, since moving an element costs far less than a Plotly relayout.
 * Charts with a shared axis have fixed margins, so their layout says where the axis lies.
 * @type {(plot: Plot, kind: string, x?: Coordinate) => void}
 */
function placeLine(plot, kind, x) {
  /** @type {HTMLElement} */
  const line =
    plot.querySelector(`:scope > .${kind}`) ??
    plot.appendChild(Object.assign(document.createElement("div"), { className: kind }));
  const { width, height, margin, xaxis } = plot.layout;
  const [start, stop] = (xaxis.range ?? []).map(linear);
  const share = x === undefined ? -1 : (linear(x) - start) / (stop - start);
  line.hidden = !(share >= 0 && share <= 1);
  line.dataset.x = `${x}`;
  line.style.left = `${margin.l + share * (width - margin.l - margin.r)}px`;
  line.style.top = `${margin.t}px`;
  line.style.height = `${height - margin.t - margin.b}px`;
}

/** @type {(chart: Chart, km?: number) => void} */
function markDesign({ plot, figure }, km = status?.design_km) {
  if (zoom.familyOf(figure) === "range") placeLine(plot, "design-line", km);
}

/** @type {(km?: number) => void} */
export function markRange(km) {
  for (const chart of charts()) markDesign(chart, km);
}

/** @param {number} timeMs */
export function markTime(timeMs) {
  for (const { plot, figure } of charts())
    if (zoom.familyOf(figure) === "span") placeLine(plot, "cursor-line", timeMs);
}

/** @type {(chart: Chart, x?: Coordinate) => void} */
function shareCursor(chart, x) {
  if (echoing || !zoom.familyOf(chart.figure)) return;
  if (x !== undefined && zoom.familyOf(chart.figure) === "span")
    for (const listener of timeListeners) listener(linear(x));
  echoing = true;
  placeLine(chart.plot, "cursor-line");
  for (const { plot } of siblings(chart)) {
    placeLine(plot, "cursor-line", x);
    if (x === undefined) Plotly.Fx.unhover(plot);
    else if (inView(plot) && plot.layout.hovermode !== "closest") {
      Plotly.Fx.hover(plot, { xval: linear(x) });
    }
  }
  echoing = false;
}

/** @type {(element: HTMLElement, ranges: Zoom) => void} */
export function zoomTo(element, ranges) {
  const chart = drawnIn.get(element);
  if (!chart) return;
  zoom.set(element.id, chart.figure, ranges);
  // The shared cursor is taken off, and this chart, drawn last, puts it back in its new place.
  Plotly.Fx.unhover(chart.plot);
  shareCursor(chart);
  for (const one of [...(ranges.x ? siblings(chart) : []), chart]) draw(one.element, one.figure);
}

/** @param {HTMLElement} element */
export function resetZoom(element) {
  const chart = drawnIn.get(element);
  for (const one of chart ? [...siblings(chart), chart] : []) {
    zoom.reset(one.figure);
    draw(one.element, one.figure);
  }
}

/** @type {(element: HTMLElement, clientX: number) => number} */
export function valueAt(element, clientX) {
  const plot = drawnIn.get(element)?.plot;
  if (!plot) return Number.NaN;
  const { width, margin, xaxis } = plot.layout;
  const [start, stop] = (xaxis.range ?? []).map(linear);
  const across = clientX - plot.getBoundingClientRect().left - margin.l;
  return start + (across / (width - margin.l - margin.r)) * (stop - start);
}

/** @type {(km: number, undoable: boolean) => void} */
export function selectRange(km, undoable) {
  if (!status) return;
  const [closest, farthest] = status.possible_km;
  const digits = Math.max(
    3,
    Math.ceil(Math.log10(km / (status.span_km[1] - status.span_km[0]))) + 3,
  );
  const chosen = Math.min(Math.max(Number(km.toPrecision(Math.min(digits, 9))), closest), farthest);
  markRange(chosen);
  url.edit({ "range.design_km": `${chosen}` }, [], undoable);
}

/** @param {Chart} chart */
function listen(chart) {
  const { plot } = chart;
  for (const listener of plotListeners) listener(chart.element, plot);
  plot.on("plotly_hover", ({ points }) => shareCursor(chart, points[0].x));
  plot.on("plotly_unhover", () => shareCursor(chart));
  plot.on("plotly_afterplot", () => markDesign(chart));
  plot.on("plotly_relayout", (change) => {
    const [x, y] = /** @type {const} */ (["xaxis", "yaxis"]).map((name) =>
      Object.keys(change).some((key) => key.startsWith(`${name}.range`))
        ? plot.layout[name].range?.slice()
        : undefined,
    );
    if (x || y) setTimeout(zoomTo, 0, chart.element, { x, y });
  });
  chart.resetButton.addEventListener("click", () => resetZoom(chart.element));
}

/**
 * The figure, with the current design if it is a map.
 * @type {(figure: Figure) => Figure}
 */
function withDesign(figure) {
  const { meta } = figure.layout;
  if (!meta?.fields || !status) return figure;
  const { fields } = status;
  const [x, y] = meta.fields.map((key) => [fields[key].number]);
  const marker = { symbol: "star", size: 16, color: "#fff", line: { color: "#000", width: 1.5 } };
  const star = { type: "scatter", mode: "markers", marker, hoverinfo: "skip" };
  return { ...figure, data: [...figure.data, { ...star, name: "This design", x, y }] };
}

/** @type {(element: HTMLElement, figure: Figure) => Chart} */
function newChart(element, figure) {
  const legendBox = document.createElement("div");
  const plot = /** @type {Plot} */ (/** @type {HTMLElement} */ (document.createElement("div")));
  const resetButton = Object.assign(document.createElement("button"), {
    className: "reset-zoom",
    textContent: "Reset zoom",
  });
  element.replaceChildren(legendBox, resetButton, plot);
  const chart = { element, legendBox, resetButton, plot, figure };
  drawnIn.set(element, chart);
  return chart;
}

/** @type {(element: HTMLElement, figure: Figure) => Promise<unknown>} */
export function draw(element, figure) {
  // Read before anything changes, since reading it afterwards would force a layout.
  const width = element.clientWidth;
  // The Overview's style sheet sizes its four charts, so that they fit on one screen.
  const room = Number.parseFloat(getComputedStyle(element).getPropertyValue("--chart-height"));
  const fresh = !drawnIn.has(element);
  const chart = drawnIn.get(element) ?? newChart(element, figure);
  chart.figure = figure;
  const ranges = zoomOf(element);
  chart.resetButton.hidden = !ranges.x && !ranges.y;
  const whole = zoom.applied(withDesign(figure), ranges);
  legend.fill(chart.legendBox, whole, () => draw(element, chart.figure));
  const height = room ? Math.max(room - chart.legendBox.clientHeight, LEAST_HEIGHT_PX) : undefined;
  const visible = legend.withoutHidden(chart.legendBox, whole);
  const { data, layout } = theme.forScreen(visible, width, height);
  const drawn = Plotly.react(chart.plot, data, layout, CONFIG);
  if (fresh) listen(chart);
  markDesign(chart);
  return drawn;
}

/** @param {HTMLElement} element */
export function shown(element) {
  const chart = drawnIn.get(element);
  return chart && legend.withoutHidden(chart.legendBox, withDesign(chart.figure));
}

/** @type {(element: HTMLElement) => Zoom} */
export function zoomOf(element) {
  const chart = drawnIn.get(element);
  return chart ? zoom.of(element.id, chart.figure) : {};
}

/** @param {HTMLElement} element */
export function clear(element) {
  const chart = drawnIn.get(element);
  // Later, since Plotly fails if a plot is purged while it is still drawing.
  if (chart) setTimeout(Plotly.purge, 2000, chart.plot);
  drawnIn.delete(element);
}

/** @param {(chart: Chart) => unknown} wanted */
export function redraw(wanted = () => true) {
  for (const chart of charts()) if (wanted(chart)) draw(chart.element, chart.figure);
}

/** @param {Status} next */
export function follow(next) {
  const isNewSpan = next.valid && `${next.span_km}` !== `${status?.span_km}`;
  if (next.valid) status = next;
  // A new span ends the zoom, which would otherwise hide the change.
  if (isNewSpan && zoom.forget("range")) redraw(({ figure }) => zoom.familyOf(figure) === "range");
  markRange();
  redraw(({ figure }) => figure.layout.meta?.fields);
}

export function fitChartsToWidth() {
  /** @param {Chart} chart */
  const isMisfit = ({ element, plot }) => plot.layout.width !== element.clientWidth;
  let resizing = 0;
  new ResizeObserver(() => {
    clearTimeout(resizing);
    resizing = setTimeout(redraw, 80, isMisfit);
  }).observe(dom.find("main", Element));
}
