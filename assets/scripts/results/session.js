// Asks the server about each change: first for what is on screen, then for the rest. Slow views
// have a request of their own, so that no other waits for them. The verdict is in both: its link's
// rows come with the first, and its mission's with the slow views.

import * as charts from "../charts/charts.js";
import * as dom from "../core/dom.js";
import * as pointer from "../core/pointer.js";
import * as form from "../scenario/form.js";
import * as panels from "../scenario/panels.js";
import * as url from "../scenario/url.js";
import * as jobs from "../server/jobs.js";
import * as server from "../server/server.js";
import * as activity from "./activity.js";
import * as deferred from "./deferred.js";
import * as loader from "./loader.js";
import * as views from "./views.js";

const headline = dom.byId("headline");
// A view that is still waiting after this long is marked, and may be asked for again.
const OVERDUE_MS = 1000;
const LONGEST_PAGE_CHANGE_MS = 8000;
/** @param {Element} element */
const isSlow = (element) => element.classList.contains("slow");
/** @type {WeakMap<Element, string>} */
const slotHtml = new WeakMap();
/** @type {Array<(status: Status) => void>} */
const listeners = [];
/**
 * Views that were out of sight when they were asked for, and have not come.
 * @type {Set<ViewElement>}
 */
const overdue = new Set();
let asking = new AbortController();
/**
 * What does not yet show the scenario in the address bar: some views, and the form.
 * @type {Set<Element>}
 */
let outdated = new Set([document.body]);
/** @type {Array<() => void>} */
const waiting = [];

const isLost = () => document.body.dataset.state === "lost";
/** @param {(status: Status) => void} listener */
export const onStatus = (listener) => listeners.push(listener);

function wake() {
  for (const waiter of waiting.splice(0)) waiter();
}

/**
 * Waits until a view, or else the form, is for the URL's scenario. False if the server is lost.
 * @param {Element} element
 */
export async function answered(element = document.body) {
  while (outdated.has(element) && !isLost())
    await new Promise((woken) => waiting.push(() => woken(null)));
  return !isLost();
}

/** @param {AbortSignal} signal */
function lost(signal) {
  if (signal.aborted) return;
  document.body.dataset.state = "lost";
  activity.trouble(
    "The server has not answered, so the results are out of date. Your scenario is safe in the address bar.",
    true,
  );
  wake();
}

/** @param {Element} element */
const inSight = (element) => element === headline || charts.inView(element);

/**
 * Shows each part as it comes. True if the whole answer came, and is still the one wanted.
 * @type {(elements: ViewElement[], urgency: Question["urgency"], withStatus?: boolean) => Promise<boolean>}
 */
async function ask(elements, urgency, withStatus = false) {
  const { signal } = asking;
  const before = url.lastValid();
  /** @type {Question} */
  const question = {
    query: url.query(),
    // The server compares the two, and moves a tolerance along with an input that has changed.
    query_before: withStatus && before.includes("&tolerances.") ? before : "",
    page: panels.page?.name ?? "",
    with_status: withStatus,
    views: Object.fromEntries(elements.map(({ id, live }) => [id, live?.key ?? ""])),
    urgency,
    jobs: withStatus ? jobs.orders() : [],
  };
  const awaited = new Set(elements);
  /** @param {ViewElement} element */
  function arrived(element) {
    element.removeAttribute("aria-busy");
    awaited.delete(element);
    overdue.delete(element);
  }
  const marking = setTimeout(() => {
    for (const element of signal.aborted ? [] : awaited) {
      // The verdict's first part is already on show, and says itself what is still to come.
      if (element === headline && urgency !== "in_sight") continue;
      element.setAttribute("aria-busy", "true");
      if (urgency === "out_of_sight") overdue.add(element);
    }
    askForOverdue();
  }, OVERDUE_MS);
  let whole = false;
  for await (const part of server.answerTo(question, signal, () => lost(signal))) {
    await pointer.released;
    if (signal.aborted) break;
    if (!dom.byId("retry").hidden) {
      document.body.dataset.state = "busy";
      activity.trouble("");
    }
    if ("status" in part) showStatus(part.status, question.jobs);
    const element = "view" in part && elements.find(({ id }) => id === part.view);
    if (element) {
      arrived(element);
      await views.fill(element, part.content, urgency === "in_sight");
      if (!signal.aborted && !("deferred" in part.content)) outdated.delete(element);
      wake();
    }
    whole = "end" in part;
  }
  clearTimeout(marking);
  if (signal.aborted) return false;
  if (!whole) lost(signal);
  // The server leaves out the views that have not changed.
  for (const element of whole ? awaited : []) {
    arrived(element);
    if (!(element.live && "deferred" in element.live)) outdated.delete(element);
  }
  wake();
  return whole;
}

/** A busy server is slow to draw what is out of sight, so it is told when that has changed. */
function askForOverdue() {
  const seen = [...overdue].filter(inSight);
  for (const element of seen) overdue.delete(element);
  if (seen.length) ask(seen, seen.every(isSlow) ? "slow" : "in_sight");
}

/** @param {ViewElement[]} elements */
async function askLater(elements) {
  /** @param {Element} element */
  const distance = (element) =>
    element === headline ? -1 : Math.abs(element.getBoundingClientRect().top - innerHeight / 2);
  elements.sort((a, b) => distance(a) - distance(b));
  return !elements.length || ask(elements, elements.some(inSight) ? "slow" : "out_of_sight");
}

/**
 * Dash neither reports nor repeats a failed request for a page. So a question of our own tells
 * whether the server is there, and a page that still does not come counts as lost.
 * @type {(isRetry: boolean, signal: AbortSignal) => Promise<void>}
 */
async function awaitPage(isRetry, signal) {
  if (isRetry) dash_clientside.set_props("_pages_location", { pathname: location.pathname });
  if (await ask([], "in_sight", true)) setTimeout(lost, LONGEST_PAGE_CHANGE_MS, signal);
}

async function refresh() {
  if (!panels.page) return;
  asking.abort();
  asking = new AbortController();
  overdue.clear();
  const { signal } = asking;
  const { name } = panels.page;
  const isRetry = !dom.byId("retry").hidden;
  activity.markAsking();
  loader.forgetFailures();
  if (!panels.isPageDue()) panels.apply();
  outdated = new Set([document.body, ...views.all()]);
  if (panels.isPageDue()) return awaitPage(isRetry, signal);
  views.emptyClosed();
  dom.find('[data-job="monte-carlo"]', HTMLElement).hidden = !views.sampled().length;
  const slow = views.all().filter(isSlow);
  const others = views.all().filter((element) => !isSlow(element));
  const visible = others.filter(inSight);
  const unseen = others.filter((element) => !visible.includes(element));
  for (const element of [...slow, headline]) element.setAttribute("aria-busy", "true");
  if (!(await ask(visible, "in_sight", true))) return;
  dispatchEvent(new Event("retrolink-visible-drawn"));
  if (signal.aborted) return;
  if (document.body.classList.contains("stale")) {
    for (const element of views.all()) element.removeAttribute("aria-busy");
  } else {
    const wholes = await Promise.all([unseen, [headline, ...slow]].map(askLater));
    if (!wholes.every(Boolean) || signal.aborted) return;
    await deferred.draw(name);
  }
  if (signal.aborted) return;
  outdated.clear();
  wake();
  activity.markAnswered();
}

/** @type {(name: string, html: string) => void} */
function fillSlot(name, html) {
  const slot = document.querySelector(`[data-slot="${name}"]`);
  if (!slot || slotHtml.get(slot) === html) return;
  slotHtml.set(slot, html);
  form.replace(slot, html);
}

/** @type {(status: Status, askedAbout: JobOrder[]) => void} */
function showStatus(status, askedAbout) {
  url.tidy(status);
  for (const [name, html] of Object.entries(status.slots)) fillSlot(name, html);
  form.fill(status);
  document.body.classList.toggle("stale", !status.valid);
  charts.follow(status);
  for (const { id, kind } of askedAbout) {
    const job = jobs.get(kind);
    if (job?.order.id === id) jobs.update(job, { isOutdated: status.outdated_jobs.includes(id) });
  }
  outdated.delete(document.body);
  deferred.cancelIfOutdated();
  for (const listener of listeners) listener(status);
  wake();
}

/** @type {(shown: ShownPage) => void} */
export function pageShown(shown) {
  if (!document.getElementById(`page-${shown.name.toLowerCase()}`))
    return void setTimeout(pageShown, 10, shown);
  const isFirst = !panels.page;
  panels.setPage(shown);
  dom.find(".slider", HTMLElement).hidden = !shown.has_slider;
  form.lead(shown.sections);
  if (isFirst) jobs.resume();
  refresh();
  // Plotly takes a second to start, in which the server can already be answering.
  loader.loadPlotly();
  panels.linkedView()?.scrollIntoView({ block: "center" });
}

export function askAboutChanges() {
  panels.onChange(refresh);
  url.onChange(() => {
    // A complaint about an action was about the scenario as it then stood.
    if (dom.byId("retry").hidden) activity.trouble("");
    refresh();
  });
  addEventListener("retrolink-page-wanted", () =>
    setTimeout(() => panels.isPageDue() && refresh(), OVERDUE_MS),
  );
  addEventListener("scroll", askForOverdue);
  dom.byId("retry").addEventListener("click", refresh);
  dom.byId("dismiss").addEventListener("click", () => activity.trouble(""));
}
