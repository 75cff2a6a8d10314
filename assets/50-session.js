// Asks the server about each change: first for what is on screen, then for the rest.
Retrolink.session = (() => {
  const { charts, form, link } = Retrolink;
  const SILENCE_MS = 8000;
  const byId = (id) => document.getElementById(id);
  const views = () => [...document.querySelectorAll(".view")];
  const jobResults = new Map();
  const listeners = [];
  let page = null;
  let serial = 0;
  let later = [];
  let silence;

  function trouble(message, canRetry = false) {
    byId("trouble").hidden = !message;
    byId("trouble").firstElementChild.textContent = message;
    byId("retry").hidden = !canRetry;
    byId("dismiss").hidden = canRetry;
  }

  function ask(elements, withStatus) {
    const known = Object.fromEntries(elements.map((element) => [element.id, element.live?.key ?? ""]));
    const question = { serial: ++serial, query: link.query(), page: page.name, with_status: withStatus, views: known };
    dash_clientside.set_props("question", { data: question });
    clearTimeout(silence);
    silence = setTimeout(() => {
      document.body.dataset.state = "lost";
      trouble("The server has not answered, so the results are out of date. Your scenario is safe in the address bar.", true);
    }, SILENCE_MS);
  }

  function refresh() {
    if (!page) return;
    document.body.dataset.state = "busy";
    later = views().filter((element) => !charts.inView(element));
    ask(views().filter((element) => !later.includes(element)), true);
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

  // One chart a task, so that typing and the next answer are never kept waiting.
  async function showAll(stillWanted = () => true) {
    for (const element of views().sort((a, b) => charts.inView(b) - charts.inView(a))) {
      if (!stillWanted()) return;
      const before = element.shown;
      await show(element);
      if (element.shown !== before && !charts.inView(element)) await new Promise((go) => setTimeout(go));
    }
  }

  function showStatus(status) {
    link.tidy(status.query);
    for (const [name, html] of Object.entries(status.slots)) {
      const slot = document.querySelector(`[data-slot="${name}"]`);
      if (slot && slot.html !== html) slot.innerHTML = slot.html = html;
    }
    form.fill(status.fields);
    document.body.classList.toggle("stale", !status.valid);
    charts.follow(status);
    listeners.forEach((listener) => listener(status));
  }

  async function answered(answer) {
    if (answer?.serial !== serial) return;
    clearTimeout(silence);
    if (!byId("retry").hidden) trouble("");
    if (answer.status) showStatus(answer.status);
    for (const [id, content] of Object.entries(answer.views)) if (byId(id)) byId(id).live = content;
    await showAll(() => answer.serial === serial);
    if (answer.serial !== serial) return;
    if (answer.status) dispatchEvent(new Event("retrolink-visible-drawn"));
    if (later.length && answer.status?.valid !== false) ask(later.splice(0, 4), false);
    else document.body.dataset.state = "ready";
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
    await showAll();
  }

  const isCurrent = (id) => jobResults.has(id) && byId(id)?.shown === jobResults.get(id);

  link.onChange(refresh);
  byId("retry").addEventListener("click", refresh);
  byId("dismiss").addEventListener("click", () => trouble(""));
  Object.assign(((window.dash_clientside ??= {}).retrolink ??= {}), {
    pageShown: (shown) => (pageShown(shown), null),
    answered: (answer) => void answered(answer),
  });

  return { trouble, addJobResults, isCurrent, page: () => page, onStatus: (listener) => listeners.push(listener) };
})();
