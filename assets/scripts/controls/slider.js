// The slider that sets the design range.

import * as charts from "../charts/charts.js";
import * as dom from "../core/dom.js";
import * as session from "../results/session.js";

const slider = dom.find("#range-slider", HTMLInputElement);
const verdict = dom.byId("verdict-bar");
const ONE_MOVE_MS = 1000;
let movedAt = Number.NEGATIVE_INFINITY;
let dragging = false;
let awaited = false;
/** @type {number | null} */
let askedKm = null;

/** @param {number} km */
function label(km) {
  dom.byId("range-shown").textContent = `${Number(km.toPrecision(4))} km`;
  slider.setAttribute("aria-valuetext", dom.byId("range-shown").textContent);
}

/**
 * Back undoes a whole drag, or a run of presses of an arrow key.
 * @param {number} km
 */
function select(km) {
  charts.selectRange(km, performance.now() - movedAt > ONE_MOVE_MS);
  movedAt = Number.POSITIVE_INFINITY;
}

// The views in sight follow a drag as fast as the server answers, and no faster.
function followDrag() {
  if (!dragging || awaited || askedKm === slider.valueAsNumber) return;
  awaited = true;
  askedKm = slider.valueAsNumber;
  select(askedKm);
}

export function enableSlider() {
  session.onStatus((status) => {
    slider.disabled = !status.valid;
    if (dragging) charts.markRange(slider.valueAsNumber);
    if (!status.valid || dragging) return;
    [slider.min, slider.max] = status.span_km.map(String);
    slider.valueAsNumber = status.design_km;
    label(status.design_km);
  });
  slider.addEventListener("input", () => {
    dragging = true;
    label(slider.valueAsNumber);
    charts.markRange(slider.valueAsNumber);
    followDrag();
  });
  addEventListener("retrolink-visible-drawn", () => {
    awaited = false;
    followDrag();
  });
  slider.addEventListener("change", () => {
    dragging = awaited = false;
    askedKm = null;
    select(slider.valueAsNumber);
    movedAt = performance.now();
  });
  // The verdict above grows and shrinks with the range. Its height is held during a drag, so that
  // the slider stays under the pointer.
  slider.addEventListener("pointerdown", () => {
    verdict.style.height = `${verdict.getBoundingClientRect().height}px`;
    verdict.style.overflow = "hidden";
  });
  for (const ending of ["pointerup", "pointercancel", "blur"])
    addEventListener(ending, () => Object.assign(verdict.style, { height: "", overflow: "" }));
}
