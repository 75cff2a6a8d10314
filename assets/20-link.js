// The address bar is the only place where the scenario lives.
Retrolink.link = (() => {
  const listeners = [];
  const query = () => location.search.slice(1);
  const escape = (text) =>
    encodeURIComponent(text.toWellFormed?.() ?? text).replace(
      /[!'()*~.:]/g,
      (c) => `%${c.charCodeAt(0).toString(16)}`,
    );

  // `undoable` makes an entry in the history, for changes that replace more than one typed value.
  function set(next, undoable) {
    history[undoable ? "pushState" : "replaceState"](null, "", `${location.pathname}?${next}`);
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
    if (canonical !== query()) history.replaceState(null, "", `${location.pathname}?${canonical}`);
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
      history.pushState(null, "", anchor.pathname + location.search);
      // What dcc.Link sends, to have Dash change the page.
      dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
      scrollTo({ top: 0 });
    }
  });
  addEventListener("popstate", () => listeners.forEach((listener) => listener()));

  return { query, set, edit, tidy, follow, onChange: (listener) => listeners.push(listener) };
})();
