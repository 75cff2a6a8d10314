// Choosing from a ranking also sets the ranking's start. The user never typed that date, so it goes
// when its objects go: the interrogator, or the last of the CubeSats.

import * as dom from "../core/dom.js";
import { memory } from "../core/memory.js";
import * as session from "../results/session.js";
import * as url from "../scenario/url.js";

const [START, INTERROGATOR] = ["contacts.start_utc", "contacts.interrogator"];
const FIELD = `[name="${START}"]`;
/** For each start that was set in this tab, whether a ranking set it. */
const origins = memory.load("starts", /** @type {Record<string, boolean>} */ ({}));
const inputs = () => new URLSearchParams(url.query());
let before = inputs();
/** @type {"" | "begun" | "sent"} */
let typing = "";

/** @type {(start: string, isRanked: boolean) => void} */
function remember(start, isRanked) {
  origins[start] = isRanked;
  memory.save("starts", origins);
}

/**
 * A link or a file does not say who set its start, but a ranking's is the interrogator's epoch.
 * @param {URLSearchParams} query
 */
function isRanked(query) {
  const start = query.get(START);
  return start ? (origins[start] ?? start === query.get(`${INTERROGATOR}.epoch_utc`)) : false;
}

/**
 * What tells apart the sets at these places. One fitted to an ephemeris has the span's epoch.
 * @type {(query: URLSearchParams, places: RegExp) => string[]}
 */
const setsAt = (query, places) =>
  [...query.keys()].flatMap((key) => {
    const [place, last] = key.split(/\.(?=\w+$)/);
    if (last !== "epoch_utc" || !places.test(place)) return [];
    const epoch = query.has(`${place}.fit_residual_km`) ? "" : query.get(key);
    return `${query.get(`${place}.name`)} ${query.get(`${place}.catalogue_number`)} ${epoch}`;
  });

/** @type {(old: URLSearchParams, now: URLSearchParams) => boolean} */
const haveObjectsGone = (old, now) =>
  [/^contacts\.interrogator$/, /^(contacts\.cubesat|fleet\.others\.\d+)$/].some((places) => {
    const [were, are] = [setsAt(old, places), setsAt(now, places)];
    return were.length && !were.some((one) => are.includes(one));
  });

export const isInUse = () => isRanked(inputs());

/** @param {string} start That of the ranking from which the next edit is a choice. */
export function expect(start) {
  if (!inputs().has(START)) remember(start, true);
  before = new URLSearchParams();
}

export function followRankedStart() {
  url.onChange(() => {
    const [old, now] = [before, inputs()];
    before = now;
    // What Back or a file has brought is a whole scenario, and not an edit of this one.
    const isKept = url.beforeEdits && old.get(START) === now.get(START);
    if (isKept && isRanked(old) && haveObjectsGone(old, now)) url.edit({}, [START]);
  });
  dom.on("input", FIELD, Element, () => {
    typing = "begun";
  });
  for (const ending of /** @type {const} */ (["change", "focusout"]))
    dom.on(ending, FIELD, Element, () => {
      typing &&= "sent";
    });
  // The server has now spelt the start as the link will keep it.
  session.onStatus(() => {
    before = inputs();
    if (typing !== "sent") return;
    remember(before.get(START) ?? "", false);
    typing = "";
  });
}
