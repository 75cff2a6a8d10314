// Sends what is typed to the URL, and shows the server's reading of it beside each field.

import * as dom from "../core/dom.js";
import * as panels from "./panels.js";
import * as url from "./url.js";

/**
 * A value typed with its own unit stays as typed, for as long as it means the current value.
 * @type {Map<string, FieldState>}
 */
const typed = new Map();
/** @type {Set<Element>} */
const unsent = new Set();
const sections = dom.findAll("[data-section]", HTMLDetailsElement);
/** @type {string[]} */
let leading = [];

/** @param {Element | null} element */
const isControl = (element) =>
  element instanceof HTMLInputElement ||
  element instanceof HTMLSelectElement ||
  element instanceof HTMLTextAreaElement;
/** The keys of a list's item that belong to the input which it names. */
const OF_THE_INPUT = ["low", "high", "values", "adverse", "favourable", "source"];

/** @type {(element: Element | null, text: string) => void} */
function write(element, text) {
  // The text is kept apart, since keys in it become labels once it is shown.
  if (!(element instanceof HTMLElement) || element.dataset.text === text) return;
  element.dataset.text = text;
  element.textContent = text;
}

/** @param {Element} element */
function reveal(element) {
  const section = element.parentElement?.closest("details");
  if (!section) return;
  section.open = true;
  reveal(section);
}

/** @type {(field: HTMLElement, key: string, state: FieldState, valid: boolean) => void} */
function show(field, key, state, valid) {
  const input = field.querySelector("[name]");
  if (!isControl(input)) return;
  if (state.read) typed.set(key, state);
  if (typed.get(key)?.text !== state.text) typed.delete(key);
  const memo = typed.get(key);
  const text = memo?.raw ?? state.text;
  if (input instanceof HTMLInputElement && input.type === "checkbox")
    input.checked = state.text === "true";
  else if (!unsent.has(input) && input.value !== text) input.value = text;
  if (state.placeholder) input.setAttribute("placeholder", state.placeholder);
  write(
    field.querySelector(".note"),
    state.fault ?? state.unused ?? [memo?.read, state.hint].filter(Boolean).join(" · "),
  );
  write(field.querySelector(".unit"), state.unit);
  field.classList.toggle("changed", state.changed);
  // While another value is at fault the server cannot tell, so the form holds still.
  if (valid || state.fault) field.classList.toggle("unused", Boolean(state.unused));
  if (state.fault && !field.classList.contains("invalid")) reveal(field);
  field.classList.toggle("invalid", Boolean(state.fault));
  input.setAttribute("aria-invalid", `${Boolean(state.fault)}`);
}

/** @param {Status} status */
export function fill({ fields, valid }) {
  for (const field of dom.findAll(".field", HTMLElement)) {
    const { key } = field.dataset;
    if (key && fields[key]) show(field, key, fields[key], valid);
  }
}

/** @param {Element} input */
function send(input) {
  if (!isControl(input)) return;
  unsent.delete(input);
  typed.delete(input.name);
  const [, owner] = /^(.*)\.key$/.exec(input.name) ?? [];
  const isSwitch = input instanceof HTMLInputElement && input.type === "checkbox";
  const outdated = owner ? OF_THE_INPUT.map((name) => `${owner}.${name}`) : [];
  // A space after it marks a number as typed, which the server reads more warily than a stored one.
  const typedText = input.matches(":is(.number, .integer) *") ? `${input.value} ` : input.value;
  url.edit({ [input.name]: isSwitch ? `${input.checked}` : typedText }, outdated, true);
}

/** On a touch screen, a tap on a button may leave the focus in the field that was typed in. */
export function sendTyped() {
  for (const input of [...unsent]) if (input instanceof HTMLElement) input.blur();
  for (const input of [...unsent]) send(input);
}

/**
 * A dialog that was being filled in opens again, with what had been typed in it.
 * @type {(old: Element, focused: Element | null) => void}
 */
function reopen(old, focused) {
  const dialog = document.getElementById(old.id);
  if (!dialog) return;
  dialog.showPopover();
  const inputs = dialog.querySelectorAll("input");
  for (const [index, typedIn] of [...old.querySelectorAll("input")].entries()) {
    if (!inputs[index]) return;
    inputs[index].value = typedIn.value;
    if (typedIn.value) inputs[index].dispatchEvent(new Event("input", { bubbles: true }));
    if (typedIn === focused) inputs[index].focus();
  }
}

/**
 * Replaces part of the form, and keeps the user's place and whatever is marked to be kept.
 * @type {(slot: Element, html: string) => void}
 */
export function replace(slot, html) {
  const focused = document.activeElement;
  const isTyping = focused instanceof HTMLInputElement && unsent.has(focused);
  const kept = [...slot.querySelectorAll("[data-keep]")].map((old) => ({
    old,
    top: old.scrollTop,
  }));
  const { id } = focused && slot.contains(focused) ? focused : { id: "" };
  const dialogs = [...slot.querySelectorAll(":popover-open")];
  slot.innerHTML = html;
  for (const dialog of dialogs) reopen(dialog, focused);
  for (const { old, top } of kept) {
    document.getElementById(old.id)?.replaceWith(old);
    // Later, since the script that shows a list runs after this.
    if (top) queueMicrotask(() => old.scrollTo({ top }));
  }
  const again = id ? document.getElementById(id) : null;
  if (isTyping && again instanceof HTMLInputElement) {
    again.value = focused.value;
    unsent.delete(focused);
    unsent.add(again);
  }
  again?.focus({ preventScroll: true });
}

/**
 * Puts these sections first, and opens them in place of those that the last page had.
 * @type {(names: string[]) => void}
 */
export function lead(names) {
  if (`${names}` === `${leading}`) return;
  for (const section of sections) {
    const name = section.dataset.section ?? "";
    if (names.includes(name) || leading.includes(name)) section.open = names.includes(name);
  }
  leading = names;
  const first = names.flatMap((name) => sections.filter((one) => one.dataset.section === name));
  dom.byId("sections").append(...first, ...sections.filter((one) => !first.includes(one)));
  dom.find("aside", Element).scrollTop = 0;
}

export function enableForm() {
  dom.on("input", '[name]:is([type="text"], textarea)', Element, (input) => unsent.add(input));
  // Text that was carried into a replaced field raises no change of its own.
  dom.on("focusout", "[name]", Element, (input) => unsent.has(input) && send(input));
  dom.on("change", ".field [name]", Element, send);
  dom.on("click", "a[data-field]", HTMLElement, ({ dataset }, event) => {
    event.preventDefault();
    const key = dataset.field ?? "";
    const field = document.querySelector(`[data-key="${key}"]`);
    const section = key.split(".")[0];
    // A study's own settings stand on its page.
    if (!field) return void dom.findAll(`[data-for^="${section}."]`, HTMLElement)[0]?.click();
    if (field.closest("#form")) dom.byId("show-form").setAttribute("aria-expanded", "true");
    const closed = field.closest("[data-panel][hidden]");
    if (closed) panels.show(closed.id);
    reveal(field);
    field.classList.add("match");
    field.scrollIntoView({ block: "center" });
    dom.find("[name], button", HTMLElement, field).focus();
  });
}
