// Says what an action has replaced, and offers to undo that, until the scenario next changes.

import * as dom from "../core/dom.js";
import * as url from "./url.js";

let before = "";

/** @param {string} text */
export function offer(text) {
  before = url.beforeStep;
  dom.find("#replaced span", Element).textContent = text;
  dom.byId("replaced").hidden = !text;
}

/**
 * Opens another scenario, and offers to undo that if the last had values of its own.
 * @type {(query: string, text: string) => void}
 */
export function replace(query, text) {
  const hadOwnValues = url.query().includes("&") && url.query() !== query;
  url.set(query, true);
  if (hadOwnValues) offer(text);
}

export function enableUndo() {
  url.onChange(() => offer(""));
  // Back would only undo a change of page, if there has been one since.
  dom.on("click", "#undo", Element, () => url.set(before, true));
  dom.on("click", "#keep", Element, () => offer(""));
}
