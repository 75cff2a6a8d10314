// The address bar is the only place where the scenario lives.
Retrolink.link = (() => {
  // Browsers refuse more than 100 changes of address in 10 s, which a long drag would pass.
  const QUICK_WRITES = 50;
  const WINDOW_MS = 10000;
  const SLOW_WRITE_MS = 300;
  const listeners = [];
  let writtenAt = [];
  let waiting = null;
  const query = () => waiting?.query ?? location.search.slice(1);
  const address = () => `${location.origin}${location.pathname}?${query()}`;
  const escape = (text) =>
    encodeURIComponent(text.toWellFormed?.() ?? text).replace(
      /[!'()*~.:]/g,
      (c) => `%${c.charCodeAt(0).toString(16)}`,
    );

  function stopWaiting() {
    clearTimeout(waiting?.timer);
    waiting = null;
  }

  function flush() {
    if (!waiting) return;
    history.replaceState(null, "", address());
    writtenAt.push(performance.now());
    stopWaiting();
  }

  function replace(next) {
    waiting = { query: next, timer: waiting?.timer ?? setTimeout(flush, SLOW_WRITE_MS) };
    writtenAt = writtenAt.filter((time) => time > performance.now() - WINDOW_MS);
    if (writtenAt.length < QUICK_WRITES) flush();
  }

  function push(path, next) {
    flush();
    history.pushState(null, "", `${path}?${next}`);
  }

  // `undoable` makes an entry in the history, for changes that replace more than one typed value.
  function set(next, undoable) {
    if (undoable) push(location.pathname, next);
    else replace(next);
    listeners.forEach((listener) => listener());
  }

  function edit(values, removed = [], undoable = false) {
    const gone = (key) => removed.some((name) => key === name || key.startsWith(`${name}.`));
    const kept = [...new URLSearchParams(query())].filter(([key]) => !gone(key) && !(key in values));
    const pairs = [...kept, ...Object.entries(values)];
    if (!pairs.some(([key]) => key === "version")) pairs.unshift(["version", "1"]);
    set(pairs.map(([key, value]) => `${encodeURIComponent(key)}=${escape(value)}`).join("&"), undoable);
  }

  // The server's spelling of the same scenario.
  function tidy(canonical) {
    if (canonical !== query()) replace(canonical);
    for (const anchor of document.querySelectorAll("nav a")) anchor.search = canonical;
  }

  function follow({ dataset }) {
    if (dataset.query) set(dataset.query, true);
    else edit(JSON.parse(dataset.edit ?? "{}"), dataset.remove?.split(" "), true);
    if ("top" in dataset) scrollTo({ top: 0 });
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("button[data-edit], button[data-remove], button[data-query]");
    if (button) follow(button);
    const anchor = event.target.closest("nav a");
    if (anchor && !(event.metaKey || event.ctrlKey || event.shiftKey)) {
      event.preventDefault();
      push(anchor.pathname, query());
      // What dcc.Link sends, to have Dash change the page.
      dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
      scrollTo({ top: 0 });
    }
  });
  addEventListener("popstate", () => {
    stopWaiting();
    listeners.forEach((listener) => listener());
  });

  return { query, address, set, edit, tidy, follow, onChange: (listener) => listeners.push(listener) };
})();
