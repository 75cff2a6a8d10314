// Finishes the cells that a view's HTML leaves open, each time that the view is drawn.

import * as dom from "../core/dom.js";

const UNLABELLED = ".scroll > table:not(.labelled):has(thead th:nth-child(5))";
/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/**
 * Shows a view's figures in controls outside it, such as each tolerance's effect in its row. The two
 * are separate, since a control must keep the user's place while its view is drawn anew.
 */
function copyFigures() {
  const cells = dom.findAll("[data-cell]", HTMLElement);
  const figures = cells.length ? dom.findAll("[data-for-cell]", HTMLElement) : [];
  for (const cell of cells) {
    const html = figures.find((one) => one.dataset.forCell === cell.dataset.cell)?.innerHTML ?? "";
    if (shown.get(cell) !== html) cell.innerHTML = html;
    shown.set(cell, html);
  }
}

/** Gives each cell of a wide table its column's heading, so that a phone can stack the cells. */
function labelTables() {
  for (const table of dom.findAll(UNLABELLED, HTMLTableElement)) {
    const [headings, ...rows] = [...table.rows].map((row) => [...row.cells]);
    for (const cells of rows)
      for (const [column, cell] of cells.entries())
        if (column) cell.dataset.label = headings[column]?.textContent;
    table.classList.add("labelled");
  }
}

export function finishCells() {
  new MutationObserver((changes) => {
    const changed = changes.map(({ target }) => target).filter((one) => one instanceof Element);
    if (changed.some((one) => one.matches(".view, .controls, #headline"))) copyFigures();
    if (changed.some((one) => one.matches(".view"))) labelTables();
  }).observe(dom.byId("results"), { childList: true, subtree: true });
}
