// Shows in each view its latest content: the edit's, or a job's for the same inputs.

import * as charts from "../charts/charts.js";
import * as dom from "../core/dom.js";
import * as activity from "./activity.js";
import * as loader from "./loader.js";

/** @type {Map<string, Content>} */
const jobResults = new Map();
const CLOSED = "[data-panel][hidden] .view";
/** @type {() => ViewElement[]} */
export const all = () => dom.findAll(`.view:not(${CLOSED}), #headline`, HTMLElement);

/**
 * What each view shows, as text. Many edits leave a view as it was, and Plotly is slow to see that.
 * @type {Map<ViewElement, string>}
 */
const drawings = new Map();

/**
 * The part of a content's key that stands for its numbers, and not for the names in it.
 * @param {string} [key]
 */
const numbersOf = (key) => key?.split("-")[0];

/**
 * A job's figure, with the names that the edit's figure now gives its series.
 * @type {(fromJob: Content, live: Content) => Content}
 */
function renamed(fromJob, live) {
  if (!("data" in fromJob && "data" in live)) return fromJob;
  const [before, now] = [fromJob, live].map(({ data }) => /** @type {Trace[]} */ (data));
  const data = before.map((trace) => {
    /** @param {Trace} other */
    const isItsLine = (other) => trace.legendgroup && other.legendgroup === trace.legendgroup;
    const [old, line] = [before.find(isItsLine), now.find(isItsLine)];
    if (!old || !line || !trace.name.startsWith(old.name)) return trace;
    // As in "Ours, Monte Carlo".
    const ending = trace.name.slice(old.name.length);
    const meta = { ...trace.meta, name: line.meta?.name + ending };
    return { ...trace, name: line.name + ending, meta };
  });
  return { ...fromJob, key: live.key, data };
}

/**
 * The job's result, if it is for the same numbers as the edit's content.
 * @param {ViewElement} element
 */
function currentResult({ id, live }) {
  const fromJob = jobResults.get(id);
  if (!fromJob || !live || numbersOf(fromJob.key) !== numbersOf(live.key)) return;
  if (fromJob.key !== live.key) jobResults.set(id, renamed(fromJob, live));
  return jobResults.get(id);
}

/** @type {(element: ViewElement, content: SceneContent) => Promise<void>} */
async function showScene(element, content) {
  if (!(await loader.loadOrbitView())) return empty(element);
  if (element.shown === content) await loader.orbitView?.draw(element, content.scene);
}

/** @param {ViewElement} element */
async function show(element) {
  const needsPlotly = !("Plotly" in window) && element.matches(".chart");
  if (needsPlotly && !(await loader.loadPlotly())) return empty(element);
  // The page may have changed while the answer was on its way.
  if (!element.isConnected) return;
  const [current, last] = [currentResult(element), jobResults.get(element.id)];
  const appliedKey = !current && last && "applied_key" in last ? last.applied_key : undefined;
  const isApplied = Boolean(appliedKey) && numbersOf(appliedKey) === numbersOf(element.live?.key);
  const content = current ?? (isApplied ? last : element.live);
  element.classList.toggle("applied", isApplied);
  if (!content || content === element.shown) return;
  element.shown = content;
  // An empty message leaves a preview in place while a job draws the rest.
  if ("message" in content && !content.message) return;
  // A preview may be shorter than the whole, and the page below must not jump up and back.
  const bar = element.closest("#verdict-bar:has(> #headline:not(:empty))");
  if (element.id === "headline" && bar instanceof HTMLElement)
    bar.style.minHeight = content.key ? "" : `${bar.getBoundingClientRect().height}px`;
  const drawing = JSON.stringify({ ...content, key: "" });
  if (drawing === drawings.get(element)) return;
  drawings.set(element, drawing);
  // An answer shares its card with a chart, which decides how the card looks.
  const card = element.matches(".answer") ? null : element.closest(".card");
  card?.toggleAttribute("hidden", "html" in content && !content.html);
  card?.classList.toggle("one-line", "message" in content && !("deferred" in content));
  card?.classList.toggle("blank", !("data" in content));
  // Starting WebGL takes a while, and the other views must not wait for it.
  if ("scene" in content) return void activity.busyWith(showScene(element, content));
  loader.orbitView?.clear(element);
  // The server types a figure only as far as its data and layout.
  if ("data" in content)
    return charts.draw(element, /** @type {Figure} */ (/** @type {object} */ (content)));
  charts.clear(element);
  if ("html" in content) element.innerHTML = content.html;
  else {
    const className = content.refused ? "message refused" : "message";
    element.replaceChildren(
      Object.assign(document.createElement("p"), { className, textContent: content.message }),
    );
  }
}

/**
 * One unseen chart a task, so that typing and the next answer are never kept waiting.
 * @param {ViewElement} element
 */
async function showInTurn(element) {
  const before = drawings.get(element);
  await show(element);
  if (drawings.get(element) !== before && !charts.inView(element))
    await new Promise((go) => setTimeout(go));
}

const inSightFirst = () =>
  all().sort((a, b) => Number(charts.inView(b)) - Number(charts.inView(a)));

/**
 * Releases what the view holds. The server is then asked for it anew.
 * @param {ViewElement} element
 */
function empty(element) {
  element.live = element.shown = undefined;
  drawings.delete(element);
  charts.clear(element);
  loader.orbitView?.clear(element);
  element.replaceChildren();
  element.removeAttribute("aria-busy");
}

/** Empties the views of closed panels, which are not kept up to date, and of former pages. */
export function emptyClosed() {
  const closed = /** @type {ViewElement[]} */ (dom.findAll(CLOSED, HTMLElement));
  for (const element of closed) if (element.live) empty(element);
  for (const element of drawings.keys()) if (!element.isConnected) empty(element);
}

/** The ids of the open views that Monte Carlo can check. */
export const sampled = () => all().flatMap((one) => (one.matches(".sampled") ? one.id : []));
export const deferred = () => inSightFirst().filter(({ live }) => live && "deferred" in live);
/** @param {string} id */
export const isOpen = (id) => all().some((element) => element.id === id);
/** @param {string} id */
export const isCurrent = (id) =>
  jobResults.has(id) && all().some(({ shown }) => shown === jobResults.get(id));

/** @type {(element: ViewElement, content: Content, isInSight: boolean) => Promise<void>} */
export async function fill(element, content, isInSight) {
  element.live = content;
  // Looking where it lies would force a layout after each chart.
  await (isInSight ? show(element) : showInTurn(element));
}

/** @param {JobResult["result"]} results */
export async function fillDeferred(results) {
  for (const element of inSightFirst()) {
    const content = results[element.id];
    if (content && content.key === element.live?.key) element.live = content;
    await showInTurn(element);
  }
}

/** @param {JobResult["result"]} results */
export async function addJobResults(results) {
  for (const [id, content] of Object.entries(results)) jobResults.set(id, content);
  for (const element of inSightFirst()) await showInTurn(element);
}

/** @param {string} id */
export function dropJobResult(id) {
  jobResults.delete(id);
  for (const element of all()) if (element.id === id) show(element);
}
