// Gives each cell of a wide table its column's heading, so that a phone can stack the cells.
(() => {
  const { dom } = Retrolink;
  const UNLABELLED = ".scroll > table:not(.labelled):has(thead th:nth-child(5))";

  function label() {
    for (const table of dom.findAll(UNLABELLED, HTMLTableElement)) {
      const [headings, ...rows] = [...table.rows].map((row) => [...row.cells]);
      for (const cells of rows)
        for (const [column, cell] of cells.entries())
          if (column) cell.dataset.label = headings[column]?.textContent;
      table.classList.add("labelled");
    }
  }

  new MutationObserver((changes) => {
    if (changes.some(({ target }) => target instanceof Element && target.matches(".view"))) label();
  }).observe(dom.byId("results"), { childList: true, subtree: true });
})();
