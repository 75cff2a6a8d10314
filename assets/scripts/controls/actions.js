// Every button acts on the scenario as the form shows it, and only once for a double-click.
//
// A button that the server drew carries values from its last answer. If the scenario has changed
// since, the click waits for the new answer, and goes to the button that has taken this one's place.

import * as catalogue from "../catalogue/catalogue.js";
import * as charts from "../charts/charts.js";
import * as dom from "../core/dom.js";
import * as activity from "../results/activity.js";
import * as session from "../results/session.js";
import * as form from "../scenario/form.js";
import * as undo from "../scenario/undo.js";
import * as url from "../scenario/url.js";

const DRAWN =
  ":is([data-edit], [data-query][data-action], [data-csv], [data-export]):not([data-preset])";
const READS_THE_SCENARIO = `${DRAWN}, [data-save], [data-download], .job .run`;
// These only change what is shown, so each click of two counts.
const TOGGLES = ".legend button, #theme, #show-form";
const DOUBLE_TAP_PX = 30;
/** @type {MouseEvent | null} */
let lastPress = null;
/** Whether a button is being pressed on the user's behalf. */
let isReplaying = false;
/**
 * The purpose of each press that the server has not yet answered, and the query that it left.
 * @type {Map<string, string>}
 */
const unanswered = new Map();
/** The last press that edits the scenario. Presses wait for it, so that they act in order. */
let lastEdit = Promise.resolve();

const hasFaults = () => document.body.classList.contains("stale");

/**
 * Waits for the form, and for a view if one is given. False if that view cannot be current.
 * @param {Element} [view]
 */
export async function whenCurrent(view) {
  // An answer can bring another edit, as when a new start makes another element set the best.
  for (let query = null; query !== url.query(); ) {
    if (!(await session.answered())) return false;
    query = url.query();
    await catalogue.settled;
    if (view && !hasFaults() && !(await session.answered(view))) return false;
  }
  return !(view && hasFaults());
}

/**
 * What a button does, apart from the values that it does it with.
 * @param {HTMLElement} button
 */
function purposeOf(button) {
  const { action, name, download, edit } = button.dataset;
  const job = button.closest(".job")?.getAttribute("data-job");
  return job ?? action ?? name ?? download ?? `${Object.keys(JSON.parse(edit ?? "{}"))}`;
}

/** @param {HTMLElement} button */
const labelOf = (button) =>
  (button.getAttribute("aria-label") ?? button.textContent).replace(/\s+/g, " ").trim();

/** @param {HTMLElement} button */
async function pressWhenCurrent(button) {
  const card = button.closest("[data-export]") && button.closest(".card");
  const view = button.closest(".view") ?? card?.querySelector(".chart") ?? undefined;
  const home = button.closest(".view, [data-slot]");
  await Promise.allSettled([lastEdit]);
  const isCurrent = await whenCurrent(view);
  if (document.body.dataset.state === "lost" && button.matches(DRAWN)) return;
  const candidates = dom
    .findAll(READS_THE_SCENARIO, HTMLElement)
    .filter((one) => home?.contains(one));
  const successor = button.isConnected
    ? button
    : candidates.find((other) => purposeOf(other) === purposeOf(button));
  if (successor && (isCurrent || !view)) {
    isReplaying = true;
    successor.click();
    isReplaying = false;
    if (successor.dataset.edit && labelOf(successor) !== labelOf(button))
      undo.offer(`An input had just changed, so this was done instead: “${labelOf(successor)}”.`);
  } else if (hasFaults()) activity.trouble("Nothing was done. Correct the marked input first.");
  else
    activity.trouble(
      `Nothing was done, since “${labelOf(button)}” is not offered for the changed inputs.`,
    );
  if (!dom.byId("trouble").hidden) dom.byId("trouble").scrollIntoView({ block: "nearest" });
}

/**
 * On a slow network a button seems not to have worked, and people press it again.
 * @param {HTMLElement} button
 */
async function pressOnce(button) {
  if (!button.dataset.edit) return pressWhenCurrent(button);
  const purpose = purposeOf(button);
  if (unanswered.get(purpose) === url.query()) return;
  unanswered.set(purpose, url.query());
  lastEdit = pressWhenCurrent(button);
  await lastEdit;
  unanswered.set(purpose, url.query());
  await session.answered();
  unanswered.delete(purpose);
}

/**
 * The second click may land on anything, since the first may have moved the button away.
 * @param {MouseEvent} click
 */
function isSecondPress(click) {
  if (!lastPress) return false;
  const isTap = click instanceof PointerEvent && click.pointerType === "touch";
  const movedPx = Math.hypot(click.screenX - lastPress.screenX, click.screenY - lastPress.screenY);
  const isSoon = click.timeStamp - lastPress.timeStamp < charts.DOUBLE_CLICK_MS;
  return click.detail > 1 || (isTap && isSoon && movedPx < DOUBLE_TAP_PX);
}

/** @param {MouseEvent} click */
function vet(click) {
  const button = click.target instanceof Element ? click.target.closest("button") : null;
  if (isReplaying) return;
  if (isSecondPress(click)) {
    click.preventDefault();
    return click.stopImmediatePropagation();
  }
  if (click.isTrusted) lastPress = button && !button.matches(TOGGLES) ? click : null;
  if (!button) return;
  form.sendTyped();
  if (!button.matches(READS_THE_SCENARIO)) return;
  click.stopImmediatePropagation();
  activity.busyWith(pressOnce(button));
}

/** It listens on the way down, ahead of every button's own listener. */
export const vetClicks = () => addEventListener("click", vet, true);
