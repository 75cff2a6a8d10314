// Shows a view's figures in controls outside it: each tolerance's effect in its row of the form, and
// the number of cautions on their button.
//
// A control must keep the user's place while its view is drawn anew, so the two are separate.
(() => {
  const { dom } = Retrolink;
  /** @type {WeakMap<Element, string>} */
  const shown = new WeakMap();

  function fill() {
    const cells = dom.findAll("[data-cell]", HTMLElement);
    const figures = cells.length ? dom.findAll("[data-for-cell]", HTMLElement) : [];
    for (const cell of cells) {
      const html =
        figures.find((one) => one.dataset.forCell === cell.dataset.cell)?.innerHTML ?? "";
      if (shown.get(cell) !== html) cell.innerHTML = html;
      shown.set(cell, html);
    }
  }

  new MutationObserver((changes) => {
    if (
      changes.some(
        ({ target }) => target instanceof Element && target.matches(".view, .controls, #headline"),
      )
    )
      fill();
  }).observe(dom.byId("results"), { childList: true, subtree: true });
})();
