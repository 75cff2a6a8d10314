// Finds elements of a known type, so that the type checker knows what the templates hold.
Retrolink.dom = (() => {
  /** @type {typeof Retrolink.dom.find} */
  const find = (selector, type, root = document) => {
    const element = root.querySelector(selector);
    if (element instanceof type) return element;
    throw new Error(`The page has no ${type.name} at ${selector}.`);
  };

  return {
    find,
    byId: (id) => find(`#${id}`, HTMLElement),
    findAll: (selector, type) =>
      [...document.querySelectorAll(selector)].flatMap((one) => (one instanceof type ? [one] : [])),
    // Listens on the document, so it also serves elements that the server sends later.
    on(name, selector, type, listener) {
      document.addEventListener(name, (event) => {
        const element = event.target instanceof Element && event.target.closest(selector);
        if (element instanceof type) listener(element, event);
      });
    },
  };
})();
