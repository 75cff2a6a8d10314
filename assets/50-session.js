// Asks the server about each change: first for what is on screen, then for the rest.
Retrolink.session = (() => {
  const { charts, form, link } = Retrolink;
  const SILENCE_MS = 8000;
  const byId = (id) => document.getElementById(id);
  const views = () => [...document.querySelectorAll(".view")];
  const jobResults = new Map();
  const listeners = [];
  let page = null;
  let asking = new AbortController();

  function trouble(message, canRetry = false) {
    byId("trouble").hidden = !message;
    byId("trouble").firstElementChild.textContent = message;
    byId("retry").hidden = !canRetry;
    byId("dismiss").hidden = canRetry;
  }

  function lost() {
    document.body.dataset.state = "lost";
    trouble("The server has not answered, so the results are out of date. Your scenario is safe in the address bar.", true);
  }

  // The server's answer, a line of JSON at a time. It ends early if the connection does.
  async function* linesOf(question, signal) {
    const body = JSON.stringify(question);
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body, signal };
    const response = await fetch(`${document.body.dataset.prefix}_answer`, request).catch(() => null);
    if (!response?.ok) return;
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let text = ""; ; ) {
      const { value } = await reader.read().catch(() => ({}));
      if (value == null) return;
      const lines = (text + value).split("\n");
      text = lines.pop();
      for (const line of lines) yield JSON.parse(line);
    }
  }

  // Shows each part as it comes. True if the whole answer came, and is still the one wanted.
  async function ask(elements, withStatus, signal) {
    const known = Object.fromEntries(elements.map((element) => [element.id, element.live?.key ?? ""]));
    const question = { query: link.query(), page: page.name, with_status: withStatus, views: known };
    const watch = () => setTimeout(() => signal.aborted || lost(), SILENCE_MS);
    let silence = watch();
    let whole = false;
    for await (const { status, headline, view, content, end } of linesOf(question, signal)) {
      if (signal.aborted) break;
      clearTimeout(silence);
      silence = watch();
      if (!byId("retry").hidden) {
        document.body.dataset.state = "busy";
        trouble("");
      }
      if (status) showStatus(status);
      if (headline) fillSlot("headline", headline);
      if (view && byId(view)) await showInTurn(Object.assign(byId(view), { live: content }));
      whole = end;
    }
    clearTimeout(silence);
    if (!whole && !signal.aborted) lost();
    return whole && !signal.aborted;
  }

  async function refresh() {
    if (!page) return;
    asking.abort();
    const { signal } = (asking = new AbortController());
    document.body.dataset.state = "busy";
    const visible = views().filter(charts.inView);
    if (!(await ask(visible, true, signal))) return;
    dispatchEvent(new Event("retrolink-visible-drawn"));
    const distance = (element) => Math.abs(element.getBoundingClientRect().top - innerHeight / 2);
    const later = views().filter((element) => !visible.includes(element)).sort((a, b) => distance(a) - distance(b));
    const needed = later.length && !document.body.classList.contains("stale");
    if (needed ? await ask(later, false, signal) : !signal.aborted) document.body.dataset.state = "ready";
  }

  async function show(element) {
    const fromJob = jobResults.get(element.id);
    const content = fromJob && fromJob.key === element.live?.key ? fromJob : element.live;
    if (!content || content === element.shown) return;
    element.shown = content;
    element.parentElement.classList.toggle("blank", !content.data);
    if (content.data) return charts.draw(element, content);
    charts.clear(element);
    if (content.html) element.innerHTML = content.html;
    else {
      const className = content.refused ? "message refused" : "message";
      element.replaceChildren(Object.assign(document.createElement("p"), { className, textContent: content.message }));
    }
  }

  // One unseen chart a task, so that typing and the next answer are never kept waiting.
  async function showInTurn(element) {
    const before = element.shown;
    await show(element);
    if (element.shown !== before && !charts.inView(element)) await new Promise((go) => setTimeout(go));
  }

  function fillSlot(name, html) {
    const slot = document.querySelector(`[data-slot="${name}"]`);
    if (slot && slot.html !== html) slot.innerHTML = slot.html = html;
  }

  function showStatus(status) {
    link.tidy(status.query);
    for (const [name, html] of Object.entries(status.slots)) fillSlot(name, html);
    form.fill(status.fields);
    document.body.classList.toggle("stale", !status.valid);
    charts.follow(status);
    listeners.forEach((listener) => listener(status));
  }

  function pageShown(shown) {
    if (!byId(`page-${shown.name.toLowerCase()}`)) return void setTimeout(pageShown, 10, shown);
    page = shown;
    document.body.dataset.page = shown.name;
    document.querySelector('[data-job="monte-carlo"]').hidden = !shown.sampled;
    for (const anchor of document.querySelectorAll("nav a")) {
      if (anchor.dataset.page === shown.name) anchor.setAttribute("aria-current", "page");
      else anchor.removeAttribute("aria-current");
    }
    document.querySelector("nav [aria-current]")?.scrollIntoView({ block: "nearest", inline: "center" });
    refresh();
  }

  // A job's views are shown only while their keys match, so never for another scenario.
  async function addJobResults(results) {
    for (const [id, content] of Object.entries(results)) jobResults.set(id, content);
    for (const element of views().sort((a, b) => charts.inView(b) - charts.inView(a))) await showInTurn(element);
  }

  const isCurrent = (id) => jobResults.has(id) && byId(id)?.shown === jobResults.get(id);

  link.onChange(refresh);
  byId("retry").addEventListener("click", refresh);
  byId("dismiss").addEventListener("click", () => trouble(""));
  ((window.dash_clientside ??= {}).retrolink ??= {}).pageShown = (shown) => (pageShown(shown), null);

  return { trouble, addJobResults, isCurrent, page: () => page, onStatus: (listener) => listeners.push(listener) };
})();
