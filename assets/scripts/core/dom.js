// Finds elements of a known type, so that the type checker knows what the templates hold.

/** @type {<T extends Element>(selector: string, type: ElementType<T>, root?: ParentNode) => T} */
export function find(selector, type, root = document) {
  const element = root.querySelector(selector);
  if (element instanceof type) return element;
  throw new Error(`The page has no ${type.name} at ${selector}.`);
}

/** @param {string} id */
export const byId = (id) => find(`#${id}`, HTMLElement);

/** @type {<T extends Element>(selector: string, type: ElementType<T>) => T[]} */
export const findAll = (selector, type) =>
  [...document.querySelectorAll(selector)].flatMap((one) => (one instanceof type ? [one] : []));

/**
 * Listens on the document, so it also serves elements that the server sends later.
 * @type {<Name extends keyof DocumentEventMap, T extends Element>(name: Name, selector: string,
 *   type: ElementType<T>, listener: (element: T, event: DocumentEventMap[Name]) => void) => void}
 */
export function on(name, selector, type, listener) {
  document.addEventListener(name, (event) => {
    const element = event.target instanceof Element && event.target.closest(selector);
    if (element instanceof type) listener(element, event);
  });
}
