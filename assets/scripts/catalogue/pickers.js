// The lists from which the interrogators and the CubeSats are chosen.

import * as dom from "../core/dom.js";
import * as catalogue from "./catalogue.js";

// A list grows as it is scrolled, since a catalogue's worth of buttons would stall the page.
const ROWS_AT_ONCE = 100;
/** @typedef {ElementList["objects"][number]} Listed */
/**
 * What each list was made from, and the matches that it does not show yet.
 * @type {WeakMap<Element, { objects: Listed[], typed: string, unlisted: Listed[] }>}
 */
const lists = new WeakMap();

/**
 * The objects that hold every word: first those so named, then those that have them whole.
 * @param {string} typed
 */
function matching(typed) {
  /** @param {string} text */
  const wordsOf = (text) => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  const words = wordsOf(typed);
  if (!words.length) return [...catalogue.list.objects];
  /** @type {Listed[][]} */
  const [named, whole, partly] = [[], [], []];
  for (const one of catalogue.list.objects) {
    const [, , names] = one;
    const text = names.join(" ").toLowerCase();
    if (!words.every((word) => text.includes(word))) continue;
    const aliases = names.flatMap((name) => [name, ...name.split(/[()[\]]/)]);
    const hasWhole = words.every((word) => wordsOf(text).some((own) => own === word));
    if (aliases.some((name) => `${wordsOf(name)}` === `${words}`)) named.push(one);
    else (hasWhole ? whole : partly).push(one);
  }
  return [...named, ...whole, ...partly];
}

/** @type {(role: string, object: Listed) => HTMLElement} */
function row(role, [key, label]) {
  /** @type {(use: string, textContent: string, ariaLabel?: string) => HTMLElement} */
  function button(use, textContent, ariaLabel) {
    const made = Object.assign(document.createElement("button"), { textContent, ariaLabel });
    made.dataset.use = use;
    return made;
  }
  const made = document.createElement("div");
  made.dataset.object = key;
  made.append(button(role, label));
  if (role === "cubesat") made.append(button("fleet", "+ Fleet", `Add ${label} to the fleet`));
  else made.append(button("relay", "+ Another", `Another interrogator: ${label}`));
  return made;
}

/** @param {HTMLElement} list */
function listMore(list) {
  const role = list.closest(".picker")?.getAttribute("data-role") ?? "";
  const next = lists.get(list)?.unlisted.splice(0, ROWS_AT_ONCE) ?? [];
  list.append(...next.map((object) => row(role, object)));
}

/** @param {HTMLElement} picker */
function listAnew(picker) {
  const list = dom.find(".matches", HTMLElement, picker);
  const { objects } = catalogue.list;
  const typed = dom.find("input", HTMLInputElement, picker).value;
  const before = lists.get(list);
  if (before?.objects === objects && before.typed === typed) return;
  const unlisted = matching(typed);
  list.replaceChildren(unlisted.length ? "" : "Nothing matches.");
  lists.set(list, { objects, typed, unlisted });
  listMore(list);
  list.onscroll = () => {
    if (list.scrollTop + 3 * list.clientHeight > list.scrollHeight) listMore(list);
  };
}

/**
 * Says which of its object's sets is in use, and offers a better one if the uploads have it.
 * @param {HTMLElement} item
 */
function remarkOn(item) {
  const place = item.dataset.prefix ?? "";
  const { text = "", offer = "" } = catalogue.remarks[place] ?? {};
  const remark = dom.find(".which-set", HTMLElement, item);
  if (remark.textContent === `${text} ${offer}`) return;
  const button = Object.assign(document.createElement("button"), { textContent: offer });
  Object.assign(button.dataset, { use: "renew", object: place });
  remark.replaceChildren(`${text} `, offer ? button : "");
}

function paint() {
  const isEmpty = !catalogue.list.objects.length;
  document.getElementById("elements-clear")?.toggleAttribute("hidden", isEmpty);
  for (const picker of dom.findAll(".picker", HTMLElement)) {
    dom.find(".search", HTMLElement, picker).hidden = isEmpty;
    picker.hidden = isEmpty && !document.querySelector(".chosen li");
    listAnew(picker);
  }
  dom.findAll(".chosen li", HTMLElement).forEach(remarkOn);
}

export function enablePickers() {
  dom.on("click", "[data-use]", HTMLElement, (button) => {
    /** @param {string} name */
    const around = (name) => button.closest(`[${name}]`)?.getAttribute(name) ?? "";
    const action = /** @type {ObjectChoice["action"]} */ (button.dataset.use);
    catalogue.choose(action, around("data-object"), around("data-start"));
  });
  dom.on("input", ".picker", HTMLElement, listAnew);
  catalogue.onChange(paint);
}
