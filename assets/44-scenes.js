// Loads the scripts that draw the orbits in 3-D, when the first such view is shown.
Retrolink.scenes = (() => {
  const SCRIPTS = ["orbit-geometry.js", "orbit-figures.js", "orbit-view.js"];
  /** @type {Promise<unknown> | null} */
  let loading = null;

  /** @param {string} name */
  const load = (name) =>
    new Promise((onload, onerror) => {
      const src = `${document.body.dataset.prefix}assets/${name}`;
      // They are fetched together, and run in order.
      const attributes = { src, async: false, onload, onerror };
      document.head.append(Object.assign(document.createElement("script"), attributes));
    });

  /** @type {typeof Retrolink.scenes.draw} */
  async function draw(element, scene) {
    const wanted = element.shown;
    loading ??= Promise.all(SCRIPTS.map(load));
    try {
      await loading;
    } catch {
      loading = null;
      element.textContent = "The picture could not be loaded. Reload the page to try again.";
      return;
    }
    if (element.shown === wanted) await Retrolink.orbitView?.draw(element, scene);
  }

  return { draw, clear: (element) => Retrolink.orbitView?.clear(element) };
})();
