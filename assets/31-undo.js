// Says what an action has replaced, and offers to undo that, until the scenario next changes.
Retrolink.undo = (() => {
  const { dom, url } = Retrolink;

  /** @param {string} text */
  function offer(text) {
    dom.find("#replaced span", Element).textContent = text;
    dom.byId("replaced").hidden = !text;
  }

  url.onChange(() => offer(""));
  dom.on("click", "#undo", Element, () => history.back());
  dom.on("click", "#keep", Element, () => offer(""));

  return { offer };
})();
