// The address bar holds the scenario: readable while it is short, and else as the server compresses it.

import * as dom from "../core/dom.js";

// Browsers refuse more than 100 changes of address in 10 s, which a long drag would pass.
const QUICK_WRITES = 50;
const WINDOW_MS = 10000;
const SLOW_WRITE_MS = 300;
// With its address, a longer query would be cut by mail, and later refused by web servers.
const LONGEST_READABLE = 1800;
/** @type {Array<() => void>} */
const listeners = [];
/** @type {number[]} */
let writtenAt = [];
/** @type {{ query: string, timer: number } | null} */
let waiting = null;
/**
 * The last valid query, for as long as only edits have followed it. Each entry of the history
 * keeps it, since Back or a reload may return to an edit that the server has not answered.
 */
export let beforeEdits = "";
/** The query as it was before the last step that can be undone. */
export let beforeStep = "";
/** The server's last spelling of a query, and its compressed form. */
let tidied = { query: "", link: "" };
/**
 * The readable query of each compressed one that has stood in the address bar.
 * @type {Map<string, string>}
 */
const readable = new Map();
/**
 * Edits that wait for the server to unpack the link with which the page was opened.
 * @type {Array<() => void>}
 */
const postponed = [];
export const query = () =>
  waiting?.query ?? readable.get(location.search.slice(1)) ?? location.search.slice(1);
/** @param {string} text */
const isCompressed = (text) => new URLSearchParams(text).has("z");
/**
 * A query as the address bar holds it.
 * @param {string} text
 */
const shown = (text) => (text === tidied.query && readable.has(tidied.link) ? tidied.link : text);
export const address = (text = query()) => `${location.origin}${location.pathname}?${text}`;
/** The compressed link, or "" until the server has answered the last edit. */
export const link = () => (query() === tidied.query ? address(tidied.link) + location.hash : "");
export const lastValid = () => beforeEdits || (history.state?.beforeEdits ?? "");
/** @param {string} text */
const encoded = (text) =>
  encodeURIComponent(text.toWellFormed?.() ?? text).replace(
    /[!'()*~.:]/g,
    (c) => `%${c.charCodeAt(0).toString(16)}`,
  );

function stopWaiting() {
  clearTimeout(waiting?.timer);
  waiting = null;
}

function flush() {
  if (!waiting) return;
  history.replaceState({ beforeEdits }, "", address(shown(query())) + location.hash);
  writtenAt.push(performance.now());
  stopWaiting();
}

/** @param {string} next */
function replace(next) {
  waiting = { query: next, timer: waiting?.timer ?? setTimeout(flush, SLOW_WRITE_MS) };
  writtenAt = writtenAt.filter((time) => time > performance.now() - WINDOW_MS);
  if (writtenAt.length < QUICK_WRITES) flush();
}

/** @param {() => void} listener */
export const onChange = (listener) => listeners.push(listener);

function announce() {
  for (const listener of listeners) listener();
}

/**
 * `undoable` makes an entry in the history. The steps of a drag, after its first, make none.
 * @type {(query: string, undoable: boolean) => void}
 */
function write(next, undoable) {
  if (undoable && next !== query()) {
    beforeStep = query();
    flush();
    history.pushState({ beforeEdits }, "", address(shown(next)) + location.hash);
  } else replace(next);
  announce();
}

/** @type {(query: string, undoable: boolean) => void} */
export function set(next, undoable) {
  beforeEdits = "";
  postponed.length = 0;
  write(next, undoable);
}

/**
 * The query with these keys set, and those removed.
 * @type {(values: Edits, removed?: string[]) => string}
 */
function edited(values, removed = []) {
  /** @param {string} key */
  const gone = (key) => removed.some((name) => key === name || key.startsWith(`${name}.`));
  const kept = [...new URLSearchParams(query())].filter(([key]) => !gone(key) && !(key in values));
  const pairs = [...kept, ...Object.entries(values)];
  const next = pairs.map(([key, value]) => `${encodeURIComponent(key)}=${encoded(value)}`);
  // The server would take the mark in 4” for the end of a quotation, if it ended the query.
  if (/[>”’»]/.test(pairs.at(-1)?.[1] ?? "")) next.push("");
  return next.join("&");
}

/** @type {(values: Edits, removed?: string[], undoable?: boolean) => void} */
export function edit(values, removed = [], undoable = false) {
  if (isCompressed(query()) && query() !== tidied.query)
    return void postponed.push(() => edit(values, removed, undoable));
  const next = edited(values, removed);
  // An edit that changes nothing, as a second press does, is no step to undo.
  const [now, then] = [query(), next].map((text) => [...new URLSearchParams(text)].sort());
  write(next, undoable && JSON.stringify(now) !== JSON.stringify(then));
}

/**
 * Changes the page and the scenario together, so that one Back undoes both.
 * @type {(page: string, values: Edits) => void}
 */
export function openWith(page, values) {
  beforeStep = query();
  go(page, "", edited(values));
}

/** @type {(page: string, fragment: string, query?: string) => void} */
export function go(page, fragment, next = query()) {
  const { pathname } = dom.find(`nav [data-page="${page}"]`, HTMLAnchorElement);
  const href = `${location.origin}${pathname}?${shown(next)}${fragment}`;
  flush();
  // Until Dash has laid out a page it cannot change one, so the browser does.
  if (document.body.dataset.page) dash_clientside.set_props("url", { href });
  else location.assign(href);
  dispatchEvent(new Event("retrolink-page-wanted"));
  scrollTo({ top: 0 });
}

/**
 * The server's spelling of the same scenario.
 * @type {(status: Status) => void}
 */
export function tidy({ query: canonical, link, valid }) {
  if (valid) beforeEdits = canonical;
  tidied = { query: canonical, link };
  if (canonical.length > LONGEST_READABLE) readable.set(link, canonical);
  if (waiting || shown(canonical) !== location.search.slice(1)) replace(canonical);
  for (const anchor of dom.findAll("nav a", HTMLAnchorElement)) anchor.search = shown(canonical);
  // Postponed edits run after this answer has been shown, since it is for the unedited query.
  for (const again of postponed.splice(0)) queueMicrotask(again);
}

export function followHistory() {
  addEventListener("popstate", () => {
    stopWaiting();
    beforeEdits = "";
    announce();
  });
}
