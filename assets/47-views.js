// Shows in each view its latest content: the edit's, or a job's for the same inputs.
Retrolink.views = (() => {
  const { charts, dom } = Retrolink;
  /** @type {Map<string, Content>} */
  const jobResults = new Map();
  /** @type {typeof Retrolink.views.all} */
  const all = () => dom.findAll(".view, #headline:not([hidden])", HTMLElement);

  /**
   * What each view shows, as text. Many edits leave a view as it was, and Plotly is slow to see that.
   * @type {WeakMap<Element, string>}
   */
  const drawings = new WeakMap();

  /** @param {ViewElement} element */
  async function show(element) {
    const fromJob = jobResults.get(element.id);
    const key = element.live?.key;
    const isApplied = Boolean(fromJob && "applied_key" in fromJob && fromJob.applied_key === key);
    const content = fromJob && (fromJob.key === key || isApplied) ? fromJob : element.live;
    element.classList.toggle("applied", isApplied);
    if (!content || content === element.shown) return;
    element.shown = content;
    const drawing = JSON.stringify({ ...content, key: "" });
    if (drawing === drawings.get(element)) return;
    drawings.set(element, drawing);
    const card = element.closest(".card");
    card?.toggleAttribute("hidden", "html" in content && !content.html);
    card?.classList.toggle("blank", !("data" in content));
    // The server types a figure only as far as its data and layout.
    if ("data" in content)
      return charts.draw(element, /** @type {Figure} */ (/** @type {object} */ (content)));
    charts.clear(element);
    if ("html" in content) element.innerHTML = content.html;
    else {
      const className = content.refused ? "message refused" : "message";
      element.replaceChildren(
        Object.assign(document.createElement("p"), { className, textContent: content.message }),
      );
    }
  }

  /**
   * One unseen chart a task, so that typing and the next answer are never kept waiting.
   * @param {ViewElement} element
   */
  async function showInTurn(element) {
    const before = drawings.get(element);
    await show(element);
    if (drawings.get(element) !== before && !charts.inView(element))
      await new Promise((go) => setTimeout(go));
  }

  const inSightFirst = () =>
    all().sort((a, b) => Number(charts.inView(b)) - Number(charts.inView(a)));

  /** @param {ViewElement} element */
  const isDeferred = ({ live }) => Boolean(live && "deferred" in live);

  return {
    all,
    drafted: () => dom.findAll(".drafted", HTMLElement),
    deferred: () => inSightFirst().filter(isDeferred),
    async fill(element, content, isInSight) {
      element.live = content;
      // Looking where it lies would force a layout after each chart.
      await (isInSight ? show(element) : showInTurn(element));
    },
    empty(element) {
      element.live = element.shown = undefined;
      drawings.delete(element);
      element.replaceChildren();
    },
    async fillDeferred(results) {
      for (const element of inSightFirst()) {
        const content = results[element.id];
        if (content && content.key === element.live?.key) element.live = content;
        await showInTurn(element);
      }
    },
    async addJobResults(results) {
      for (const [id, content] of Object.entries(results)) jobResults.set(id, content);
      for (const element of inSightFirst()) await showInTurn(element);
    },
    dropJobResult(id) {
      jobResults.delete(id);
      for (const element of all()) if (element.id === id) show(element);
    },
    isCurrent: (id) =>
      jobResults.has(id) && all().some(({ shown }) => shown === jobResults.get(id)),
  };
})();
