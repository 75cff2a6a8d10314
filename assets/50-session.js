// Asks the server about each change: first for what is on screen, then for the rest. Slow views
// have a request of their own, so that no other waits for them.
Retrolink.session = (() => {
  const { charts, dom, form, url } = Retrolink;
  const SILENCE_MS = 8000;
  const SLOW_SILENCE_MS = 60000;
  const { byId } = dom;
  /** @type {() => ViewElement[]} */
  const views = () => dom.findAll(".view", HTMLElement);
  /** @param {Element} element */
  const isSlow = (element) => element.classList.contains("slow");
  /** @type {Map<string, Content>} */
  const jobResults = new Map();
  /** @type {WeakMap<Element, string>} */
  const slotHtml = new WeakMap();
  /** @type {Array<(status: Status) => void>} */
  const listeners = [];
  /** @type {ShownPage | null} */
  let page = null;
  let asking = new AbortController();

  /** @param {string} message */
  function trouble(message, canRetry = false) {
    byId("trouble").hidden = !message;
    dom.find("#trouble span", Element).textContent = message;
    byId("retry").hidden = !canRetry;
    byId("dismiss").hidden = canRetry;
  }

  function lost() {
    document.body.dataset.state = "lost";
    trouble(
      "The server has not answered, so the results are out of date. Your scenario is safe in the address bar.",
      true,
    );
  }

  /**
   * The server's answer, a line of JSON at a time. It ends early if the connection does.
   * @type {(question: Question, signal: AbortSignal) => AsyncGenerator<AnswerPart>}
   */
  async function* linesOf(question, signal) {
    const body = JSON.stringify(question);
    const request = {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body,
      signal,
    };
    const response = await fetch(`${document.body.dataset.prefix}_answer`, request).catch(
      () => null,
    );
    if (!response?.ok || !response.body) return;
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let text = ""; ; ) {
      const chunk = await reader.read().catch(() => null);
      if (!chunk || chunk.done) return;
      const lines = (text + chunk.value).split("\n");
      text = lines.pop() ?? "";
      for (const line of lines) yield JSON.parse(line);
    }
  }

  /**
   * Shows each part as it comes. True if the whole answer came, and is still the one wanted.
   * @param {ShownPage} page
   * @param {ViewElement[]} elements
   * @param {boolean} withStatus
   * @param {AbortSignal} signal
   */
  async function ask({ name }, elements, withStatus, signal) {
    const known = Object.fromEntries(
      elements.map((element) => [element.id, element.live?.key ?? ""]),
    );
    /** @type {Question} */
    const question = { query: url.query(), page: name, with_status: withStatus, views: known };
    const patience = elements.some(isSlow) ? SLOW_SILENCE_MS : SILENCE_MS;
    const watch = () => setTimeout(() => signal.aborted || lost(), patience);
    let silence = watch();
    let whole = false;
    for await (const part of linesOf(question, signal)) {
      if (signal.aborted) break;
      clearTimeout(silence);
      silence = watch();
      if (!byId("retry").hidden) {
        document.body.dataset.state = "busy";
        trouble("");
      }
      if ("status" in part) showStatus(part.status);
      if ("headline" in part) fillSlot("headline", part.headline);
      if ("view" in part) {
        const element = document.getElementById(part.view);
        element?.removeAttribute("aria-busy");
        if (element) await showInTurn(Object.assign(element, { live: part.content }));
      }
      whole = "end" in part;
    }
    clearTimeout(silence);
    if (!whole && !signal.aborted) lost();
    return whole && !signal.aborted;
  }

  async function refresh() {
    if (!page) return;
    asking.abort();
    asking = new AbortController();
    const { signal } = asking;
    document.body.dataset.state = "busy";
    const slow = views().filter(isSlow);
    const others = views().filter((element) => !isSlow(element));
    for (const element of slow) element.setAttribute("aria-busy", "true");
    const visible = others.filter(charts.inView);
    if (!(await ask(page, visible, true, signal))) return;
    dispatchEvent(new Event("retrolink-visible-drawn"));
    /** @param {Element} element */
    const distance = (element) => Math.abs(element.getBoundingClientRect().top - innerHeight / 2);
    const unseen = others.filter((element) => !visible.includes(element));
    const shownPage = page;
    /** @param {ViewElement[]} elements */
    async function askLater(elements) {
      const needed = elements.length && !document.body.classList.contains("stale");
      elements.sort((a, b) => distance(a) - distance(b));
      const whole = needed ? await ask(shownPage, elements, false, signal) : !signal.aborted;
      if (whole) for (const element of elements) element.removeAttribute("aria-busy");
      return whole;
    }
    const answered = await Promise.all([unseen, slow].map(askLater));
    if (answered.every(Boolean) && !signal.aborted) document.body.dataset.state = "ready";
  }

  /** @param {ViewElement} element */
  async function show(element) {
    const fromJob = jobResults.get(element.id);
    const key = element.live?.key;
    const isApplied = Boolean(fromJob && "applied_key" in fromJob && fromJob.applied_key === key);
    const content = fromJob && (fromJob.key === key || isApplied) ? fromJob : element.live;
    element.classList.toggle("applied", isApplied);
    if (!content || content === element.shown) return;
    element.shown = content;
    if (element.parentElement) element.parentElement.hidden = "html" in content && !content.html;
    element.parentElement?.classList.toggle("blank", !("data" in content));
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
    const before = element.shown;
    await show(element);
    if (element.shown !== before && !charts.inView(element))
      await new Promise((go) => setTimeout(go));
  }

  /** @type {(name: string, html: string) => void} */
  function fillSlot(name, html) {
    const slot = document.querySelector(`[data-slot="${name}"]`);
    if (!slot || slotHtml.get(slot) === html) return;
    slotHtml.set(slot, html);
    slot.innerHTML = html;
  }

  /** @param {Status} status */
  function showStatus(status) {
    url.tidy(status.query);
    for (const [name, html] of Object.entries(status.slots)) fillSlot(name, html);
    form.fill(status);
    document.body.classList.toggle("stale", !status.valid);
    charts.follow(status);
    for (const listener of listeners) listener(status);
  }

  /** @type {(shown: ShownPage) => void} */
  function pageShown(shown) {
    if (!document.getElementById(`page-${shown.name.toLowerCase()}`))
      return void setTimeout(pageShown, 10, shown);
    page = shown;
    document.body.dataset.page = shown.name;
    dom.find('[data-job="monte-carlo"]', HTMLElement).hidden = !shown.sampled;
    for (const element of dom.findAll("#headline, .strip", HTMLElement))
      element.hidden = !shown.headline;
    // It would be out of date on coming back.
    if (!shown.headline) fillSlot("headline", "");
    for (const anchor of dom.findAll("nav a", HTMLElement)) {
      if (anchor.dataset.page === shown.name) anchor.setAttribute("aria-current", "page");
      else anchor.removeAttribute("aria-current");
    }
    document
      .querySelector("nav [aria-current]")
      ?.scrollIntoView({ block: "nearest", inline: "center" });
    refresh();
  }

  /**
   * A job's views are shown only while their keys match, so never for another scenario.
   * @param {JobResult["result"]} results
   */
  async function addJobResults(results) {
    for (const [id, content] of Object.entries(results)) jobResults.set(id, content);
    for (const element of views().sort(
      (a, b) => Number(charts.inView(b)) - Number(charts.inView(a)),
    ))
      await showInTurn(element);
  }

  /** @param {string} id */
  function dropJobResult(id) {
    jobResults.delete(id);
    for (const element of views()) if (element.id === id) show(element);
  }

  /** @param {string} id */
  const isCurrent = (id) =>
    jobResults.has(id) && views().some(({ shown }) => shown === jobResults.get(id));

  url.onChange(refresh);
  byId("retry").addEventListener("click", refresh);
  byId("dismiss").addEventListener("click", () => trouble(""));
  window.dash_clientside ??= /** @type {typeof dash_clientside} */ ({});
  dash_clientside.retrolink = {
    pageShown(shown) {
      pageShown(shown);
      return null;
    },
  };

  return {
    trouble,
    addJobResults,
    dropJobResult,
    isCurrent,
    page: () => page,
    onStatus: (listener) => listeners.push(listener),
  };
})();
