// The frame of every page: the theme switch, the dialogs, and a narrow screen's button for the form.

import * as charts from "../charts/charts.js";
import * as dom from "../core/dom.js";
import { lastingMemory } from "../core/memory.js";

const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
let chosenTheme = lastingMemory.load("theme", "");

function applyTheme() {
  root.dataset.theme = chosenTheme || (prefersDark.matches ? "dark" : "light");
  charts.redraw();
}

export function enableFrame() {
  applyTheme();
  prefersDark.addEventListener("change", applyTheme);
  dom.byId("theme").addEventListener("click", () => {
    chosenTheme = root.dataset.theme === "dark" ? "light" : "dark";
    lastingMemory.save("theme", chosenTheme);
    applyTheme();
  });
  dom.on("click", "#show-form", Element, (button) => {
    button.setAttribute("aria-expanded", `${button.getAttribute("aria-expanded") !== "true"}`);
  });
  dom.on("click", "[data-dialog]", HTMLElement, ({ dataset }) =>
    dom.find(`#${dataset.dialog}`, HTMLDialogElement).showModal(),
  );
  dom.on("click", "[data-close]", Element, (button) => button.closest("dialog")?.close());
}
