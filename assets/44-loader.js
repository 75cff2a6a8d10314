// Runs the large or rarely needed scripts only when they are wanted: Plotly, and the 3-D view.
Retrolink.loader = (() => {
  const ORBIT_SCRIPTS = ["orbit-geometry.js", "orbit-figures.js", "orbit-view.js"];
  /** @type {Map<string, Promise<unknown>>} */
  const loading = new Map();

  /** @param {string} src */
  function load(src) {
    const loaded =
      loading.get(src) ??
      new Promise((onload, onerror) => {
        // Scripts are fetched together, and run in the order in which they were asked for.
        const attributes = { src, async: false, onload, onerror };
        document.head.append(Object.assign(document.createElement("script"), attributes));
      }).catch(() => {
        Retrolink.session.trouble("The charts could not be loaded. Please reload the page.");
        // Whatever needs the script must not go on without it.
        return new Promise(() => {});
      });
    loading.set(src, loaded);
    return loaded;
  }

  const plotly = () => load(Retrolink.dom.find("#plotly", HTMLLinkElement).href);
  const inAssets = (/** @type {string} */ name) => `${document.body.dataset.prefix}assets/${name}`;

  return {
    plotly,
    orbitView: () => Promise.all([plotly(), ...ORBIT_SCRIPTS.map(inAssets).map(load)]),
  };
})();
