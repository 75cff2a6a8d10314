// Buttons that edit the scenario by their `data-` attributes. In a small dialog that adds an item to
// a list, what is typed joins the keys that its button sets.

import * as dom from "../core/dom.js";
import * as undo from "./undo.js";
import * as url from "./url.js";

const EDITING = "button:is([data-edit], [data-remove], [data-query]):not([data-preset])";

/** @param {HTMLElement} button */
function follow({ dataset }) {
  const before = url.query();
  if (dataset.query) url.set(dataset.query, true);
  else url.edit(JSON.parse(dataset.edit ?? "{}"), dataset.remove?.split(" "), true);
  if (dataset.undo && url.query() !== before) undo.offer(dataset.undo);
}

/** @param {Element} input */
const buttonOf = (input) => input.closest(".new-item")?.querySelector("[data-edit]");

export function enableEditButtons() {
  dom.on("click", EDITING, HTMLElement, follow);
  dom.on("input", "[data-sets]", HTMLInputElement, (input) => {
    const button = buttonOf(input);
    if (!(button instanceof HTMLElement)) return;
    const values = JSON.parse(button.dataset.edit ?? "{}");
    button.dataset.edit = JSON.stringify({ ...values, [`${input.dataset.sets}`]: input.value });
  });
  dom.on("keydown", "[data-sets]", HTMLInputElement, (input, event) => {
    const button = buttonOf(input);
    if (event.key === "Enter" && button instanceof HTMLElement) {
      event.preventDefault();
      button.click();
    }
  });
}
