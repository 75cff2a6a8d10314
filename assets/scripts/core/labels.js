// Messages name inputs by their keys, as the commands need. A page shows each as its label, linked
// to the field, and keeps each number on one line with its unit.
// The report embeds this module, so it imports nothing.

const MESSAGES = ".notices, .message, .alert, .job-status, .note, .fault, .lead, .names-fields";
// A user's own words, and a key that is offered as a spelling.
const AS_WRITTEN = "a, button, strong";
const KEY = /(?<!Did you mean (?:\S+ or )*)\b([a-z]+(?:\.\w+)+)/;
const BEFORE_A_UNIT =
  /(?<=\d) (?=(?:[kcmn]?m|[mµ]?W|dBm?|µrad|[kMGT]B|[kMG]?bit|[kMG]?Hz|m?s|min|h|days?|years?|kg|sfu)\b)/g;
/** @type {Record<string, string>} */
const labels = JSON.parse(document.getElementById("labels")?.textContent ?? "{}");

/** @param {string} key */
function linkTo(key) {
  const textContent = labels[key.replace(/\.\d+/g, ".N")];
  if (!textContent) return key;
  const href = `#field-${key.replaceAll(".", "-")}`;
  const link = Object.assign(document.createElement("a"), { href, textContent });
  link.dataset.field = key;
  return link;
}

/** @param {Element} message */
function label(message) {
  const walker = document.createTreeWalker(message, NodeFilter.SHOW_TEXT);
  /** @type {Text[]} */
  const texts = [];
  while (walker.nextNode()) if (walker.currentNode instanceof Text) texts.push(walker.currentNode);
  for (const text of texts) {
    text.data = text.data.replace(BEFORE_A_UNIT, "\u00a0");
    if (text.parentElement?.closest(AS_WRITTEN)) continue;
    // Splitting on a group puts each key at an odd place.
    const parts = text.data.split(KEY).map((part, at) => (at % 2 ? linkTo(part) : part));
    if (parts.some((part) => typeof part !== "string")) text.replaceWith(...parts);
  }
}

/** @param {Node} node */
function labelWithin(node) {
  const element = node instanceof Element ? node : node.parentElement;
  if (!element || element.closest(".js-plotly-plot")) return;
  for (const message of [element.closest(MESSAGES), ...element.querySelectorAll(MESSAGES)])
    if (message) label(message);
}

export function labelMessages() {
  labelWithin(document.body);
  new MutationObserver((changes) => {
    for (const target of new Set(changes.map((change) => change.target))) labelWithin(target);
  }).observe(document.body, { childList: true, subtree: true });
}
