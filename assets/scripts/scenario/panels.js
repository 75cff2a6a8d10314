// Opens a page, its tabs and the folds under the verdict, and keeps those in the link as `#show=…`.
// A closed panel's views are not asked for.

import * as dom from "../core/dom.js";
import * as url from "./url.js";

/** @type {Array<() => void>} */
const listeners = [];
const folds = dom.findAll("[data-fold]", HTMLElement);
/** @type {ShownPage | null} */
export let page = null;
/** The path of that page. The address bar has another while Dash is fetching the next. */
let pagePath = location.pathname;

export const isPageDue = () => location.pathname !== pagePath;
/** @param {() => void} listener */
export const onChange = (listener) => listeners.push(listener);
const tabs = () =>
  dom.findAll(`[data-only-on="${document.body.dataset.page}"] [data-tab]`, HTMLElement);

/** @param {string[]} names */
const fragmentOf = (names) => (names.length ? `#show=${names.join(",")}` : "");
const named = () =>
  /^#show=(.*)/.exec(location.hash.replaceAll("%2C", ","))?.[1].match(/[\w-]+/g) ?? [];

/**
 * A link may name a view, which stands for the panel that holds it.
 * @param {string} name
 */
function panelOf(name) {
  const element = document.querySelector(`[data-panel="${name}"]`) ?? document.getElementById(name);
  return element?.closest("[data-panel]")?.getAttribute("data-panel") ?? name;
}

export const linkedView = () =>
  named().flatMap((name) => (panelOf(name) === name ? [] : dom.byId(name)))[0];

/** @param {ShownPage} shown */
export function setPage(shown) {
  page = shown;
  pagePath = location.pathname;
  document.body.dataset.page = shown.name;
  for (const anchor of dom.findAll("nav a", HTMLElement))
    anchor.ariaCurrent = anchor.dataset.page === shown.name ? "page" : null;
}

/** The open tab, which is the first unless another is named, and the open folds. */
function opened() {
  const [names, ids] = [named().map(panelOf), tabs().map(({ dataset }) => dataset.tab ?? "")];
  return {
    tab: ids.findLast((id) => names.includes(id)) ?? ids[0],
    unfolded: folds.map(({ dataset }) => dataset.fold ?? "").filter((id) => names.includes(id)),
  };
}

/** Opens what the link names, and closes the rest. */
export function apply() {
  const { tab, unfolded } = opened();
  for (const panel of dom.findAll("[data-panel]", HTMLElement))
    panel.hidden = ![tab, ...unfolded].includes(panel.dataset.panel ?? "");
  for (const part of dom.findAll("[data-only-on]", HTMLElement))
    part.hidden = part.dataset.onlyOn !== document.body.dataset.page;
  for (const button of tabs()) {
    button.setAttribute("aria-selected", `${button.dataset.tab === tab}`);
    button.tabIndex = button.dataset.tab === tab ? 0 : -1;
  }
  for (const button of folds)
    button.setAttribute("aria-expanded", `${unfolded.includes(button.dataset.fold ?? "")}`);
  dom.byId("top").dataset.unfolded = unfolded.join(" ");
}

/** @type {(tab: string, unfolded: string[]) => void} */
function change(tab, unfolded) {
  const names = [...(tab === tabs()[0]?.dataset.tab || !tab ? [] : [tab]), ...unfolded];
  history.replaceState(history.state, "", location.pathname + location.search + fragmentOf(names));
  apply();
  for (const listener of listeners) listener();
  scrollTo({ top: 0 });
}

/** @type {(name: string) => void} */
export function show(name) {
  const [panel, { tab, unfolded }] = [panelOf(name), opened()];
  if (tabs().some(({ dataset }) => dataset.tab === panel)) change(panel, unfolded);
  else change(tab, [...new Set([...unfolded, panel])]);
}

/** @type {(pageName: string, panel?: string) => void} */
export function go(pageName, panel = "") {
  if (pageName !== page?.name || isPageDue()) url.go(pageName, fragmentOf(panel ? [panel] : []));
  else if (panel) show(panel);
  else change("", []);
}

export function enablePanels() {
  dom.on("click", "[data-tab]", HTMLElement, ({ dataset }) => show(dataset.tab ?? ""));
  dom.on("keydown", "[data-tab]", HTMLElement, (button, event) => {
    const [all, key] = [tabs(), event.key];
    const at = all.indexOf(button);
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % all.length, Home: 0, End: -1 }[key];
    if (to === undefined) return;
    event.preventDefault();
    all.at(to)?.focus();
    show(all.at(to)?.dataset.tab ?? "");
  });
  dom.on("click", "[data-fold]", HTMLElement, ({ dataset: { fold = "" } }) => {
    const { tab, unfolded } = opened();
    const others = unfolded.filter((one) => one !== fold);
    if (unfolded.includes(fold)) change(tab, others);
    else show(fold);
  });
  dom.on("click", "[data-go], [data-show]", HTMLElement, ({ dataset }) =>
    go(dataset.go ?? document.body.dataset.page ?? "", dataset.show),
  );
  dom.on("click", "nav a", HTMLAnchorElement, (anchor, event) => {
    anchor.search = location.search;
    if (event.metaKey || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    go(anchor.dataset.page ?? "");
  });
  // The browser would put the link's target in place of the open panels.
  dom.on("click", ".skip", Element, (_, event) => {
    event.preventDefault();
    dom.byId("results").focus();
  });
}
