// The form's search box. It opens the sections that hold a match, and closes them again afterwards.

import * as dom from "../core/dom.js";

/** @type {HTMLDetailsElement[]} */
let opened = [];

/**
 * So that "θ_div", "θdiv" and "half fov" all find their fields.
 * @param {string} text
 */
const plain = (text) => text.normalize("NFKC").toLowerCase().replaceAll("_", "");

/** @param {HTMLInputElement} input */
function search(input) {
  const words = plain(input.value).split(/\s+/).filter(Boolean);
  for (const section of opened) section.open = false;
  for (const field of dom.findAll("[data-words]", HTMLElement)) {
    const own = plain(field.dataset.words ?? "");
    field.classList.toggle("match", words.length > 0 && words.every((w) => own.includes(w)));
  }
  opened = dom.findAll("#form details:not([open]):has(.match)", HTMLDetailsElement);
  for (const section of opened) section.open = true;
  dom.byId("form").classList.toggle("searching", words.length > 0);
  const isFound = !words.length || document.querySelector("#form .match");
  dom.byId("no-field").textContent = isFound ? "" : "No input matches.";
}

export function enableFieldSearch() {
  dom.on("input", "#field-search", HTMLInputElement, search);
  // The search has done its job, and would otherwise hide every input on the next page.
  dom.on("click", ".elsewhere", Element, () =>
    search(Object.assign(dom.find("#field-search", HTMLInputElement), { value: "" })),
  );
}
