// A click on a chart selects a range, a window, a design or a flown moment. It waits to see whether
// it is the first of a double-click, which leaves a zoom and must change no input.

import { linear } from "../charts/axes.js";
import * as charts from "../charts/charts.js";
import * as dom from "../core/dom.js";
import * as undo from "../scenario/undo.js";
import * as url from "../scenario/url.js";
import * as actions from "./actions.js";

// A window of minutes is thinner than a pixel in a span of days.
const NEAR_PX = 8;
const ROOM_BESIDE_WINDOW = 0.25;
let waiting = 0;
let isDouble = false;
/** Whether the last click has changed the scenario. */
let hasEdited = false;

/** The chart that lists the windows, with each one's start and end in milliseconds. */
function timeline() {
  for (const element of dom.findAll(".chart", HTMLElement)) {
    const windows = charts.shown(element)?.layout.meta?.windows;
    if (windows) return { element, spans: windows.map((ends) => ends.map(linear)) };
  }
}

/** @type {(element: HTMLElement, span: number[]) => void} */
function zoomToWindow(element, [start, end]) {
  const room = ROOM_BESIDE_WINDOW * (end - start);
  const x = [start - room, end + room].map((time) => new Date(time).toISOString().slice(0, -1));
  charts.zoomTo(element, { x });
}

/** @param {number} index */
function showWindow(index) {
  const found = timeline();
  if (!found?.spans[index]) return;
  zoomToWindow(found.element, found.spans[index]);
  found.element.scrollIntoView({ block: "center" });
}

/**
 * Plotly reports a click only near a point, and a long window has none in its middle.
 * @type {(layer: Element, click: MouseEvent) => void}
 */
function zoomToNearestWindow(layer, click) {
  const element = layer.closest(".chart");
  // Plotly repeats every click that ends no drag, so a tap would otherwise count twice.
  if (!(element instanceof HTMLElement) || click.detail > 1 || click.isTrusted) return;
  const found = timeline();
  if (!found || charts.shown(element)?.layout.meta?.againstTime !== "span") return;
  const time = charts.valueAt(element, click.clientX);
  const near = charts.valueAt(element, click.clientX + NEAR_PX) - time;
  /** @param {number[]} span */
  const gap = ([start, end]) => Math.max(start - time, time - end, 0);
  const [nearest] = found.spans.sort((a, b) => gap(a) - gap(b));
  if (nearest && gap(nearest) <= near) zoomToWindow(found.element, nearest);
}

/** @type {(figure: Figure, point: PlotPoint) => Edits | undefined} */
function designAt({ layout: { meta } }, point) {
  if (point.data.meta?.edits) return point.data.meta.edits[point.pointIndex];
  if (!meta?.fields || !point.data.z) return;
  const values = [point.x, point.y].map((value) => `${Number(Number(value).toPrecision(4))}`);
  const chosen = Object.fromEntries(meta.fields.map((key, axis) => [key, values[axis]]));
  return { ...meta.alsoSets, ...chosen };
}

/** @type {(page: string, values: Edits, point: PlotPoint) => void} */
function openMoment(page, values, { data, pointIndex }) {
  url.openWith(page, values);
  undo.offer(
    `The design range and a fixed transverse velocity have been set to a moment of ${data.customdata?.[pointIndex]}.`,
  );
}

/** @type {(element: ViewElement, point: PlotPoint) => Promise<void>} */
async function act(element, point) {
  const figure = charts.shown(element);
  const before = element.shown;
  if (figure?.layout.meta?.byWindow) return showWindow(point.pointIndex);
  if (!figure || !(await actions.whenCurrent(element))) return;
  const query = url.query();
  const design = designAt(figure, point);
  if (figure.layout.meta?.againstRange) charts.selectRange(Number(point.x), true);
  // A value that was typed just before may have left this front or map out of date.
  else if (design && element.shown === before) {
    if (figure.layout.meta?.opens) openMoment(figure.layout.meta.opens, design, point);
    else url.edit(design, [], true);
  }
  hasEdited = url.query() !== query;
}

/** @param {HTMLElement} element */
function leaveZoom(element) {
  isDouble = true;
  clearTimeout(waiting);
  charts.markRange();
  setTimeout(charts.resetZoom, 0, element);
}

/** @type {(element: HTMLElement, plot: Plot) => void} */
function listen(element, plot) {
  plot.on("plotly_doubleclick", () => leaveZoom(element));
  plot.on("plotly_click", ({ points: [point] }) => {
    if (isDouble) return;
    clearTimeout(waiting);
    if (plot.layout.meta?.againstRange) charts.markRange(Number(point.x));
    waiting = setTimeout(act, charts.DOUBLE_CLICK_MS, element, point);
  });
}

/**
 * The system may allow a slower double-click than the wait does.
 * @param {MouseEvent} press
 */
function catchSlowDoubleClick({ detail, target }) {
  isDouble = false;
  const chart = target instanceof Element && target.closest(".draglayer")?.closest(".chart");
  if (detail > 1 && chart instanceof HTMLElement) {
    leaveZoom(chart);
    if (hasEdited) history.back();
  }
  hasEdited = false;
}

export function enableChartClicks() {
  charts.onNewPlot(listen);
  addEventListener("mousedown", catchSlowDoubleClick, true);
  dom.on("click", ".chart .draglayer", Element, zoomToNearestWindow);
  dom.on("click", "[data-window]", HTMLElement, (row) => showWindow(Number(row.dataset.window)));
}
