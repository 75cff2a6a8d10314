// Loads an example, whole or by its half, and says which of the user's own values that has replaced.

import * as dom from "../core/dom.js";
import * as undo from "./undo.js";
import * as url from "./url.js";

const NAMED = 4;
const { joiner = "" } = dom.byId("examples").dataset;
const halves = new Map(
  dom.findAll("[data-example]", HTMLElement).map(({ dataset }) => [dataset.example, dataset.half]),
);
/** The values that examples have set, which are nobody's loss. */
const loaded = new URLSearchParams();

/** @param {string} key */
function labelOf(key) {
  if (key.startsWith("tolerances.")) return "tolerances";
  const label = document.querySelector(`.field[data-key="${key}"] label`)?.textContent;
  return label?.split(" (")[0] ?? (key.endsWith("epoch_utc") ? "element sets" : "");
}

/**
 * A name of the user's own stays. Otherwise it names the hardware, and then the mission.
 * @type {(name: string, preset: string) => string}
 */
function combinedName(name, preset) {
  const parts = name ? name.split(joiner) : [];
  if (!parts.every((part) => halves.has(part))) return name;
  const others = parts.filter((part) => halves.get(part) !== halves.get(preset));
  return (halves.get(preset) === "hardware" ? [preset, ...others] : [...others, preset]).join(
    joiner,
  );
}

/** @param {HTMLElement} button */
function load({ dataset }) {
  const { preset = "", edit = "{}", remove = "" } = dataset;
  const before = new URLSearchParams(url.query());
  /** @type {Edits} */
  const values = JSON.parse(edit);
  if ("combines" in dataset) values.name = combinedName(before.get("name") ?? "", preset);
  url.edit(values, remove.split(" "), true);

  const now = new URLSearchParams(url.query());
  const lost = [...before].flatMap(([key, value]) =>
    [now.get(key), loaded.get(key)].includes(value) ? [] : labelOf(key) || [],
  );
  for (const [key, value] of Object.entries(values)) loaded.set(key, value);
  const labels = [...new Set(lost)];
  const more = labels.length > NAMED ? ` and ${labels.length - NAMED} more` : "";
  if (labels.length)
    undo.offer(`“${preset}” has replaced your ${labels.slice(0, NAMED).join(", ")}${more}.`);
}

export const enablePresets = () => dom.on("click", "[data-preset]", HTMLElement, load);
