// Keeps the scenarios that this browser has shown, and lists them to be opened, pinned or forgotten.
//
// A run of edits keeps only its latest state, so that it does not crowd out earlier work. A run ends
// when the scenario is replaced, named, copied or saved, and what it left is never overwritten.

import * as dom from "../core/dom.js";
import { lastingMemory } from "../core/memory.js";
import * as activity from "../results/activity.js";
import * as session from "../results/session.js";
import * as panels from "../scenario/panels.js";
import * as undo from "../scenario/undo.js";
import * as url from "../scenario/url.js";
import * as server from "../server/server.js";
import * as actions from "./actions.js";

const dialog = dom.find("#recent", HTMLDialogElement);
const list = dom.byId("recent-list");
const MOST = Number(list.dataset.most);
/** @type {Recent | null} */
let current = null;
/** Whether `current` was made by a run of edits that is still going on. */
let isInRun = false;
/** Whether only edits have followed `current`. */
let isEdited = false;

/** Read afresh each time, since other tabs write to it too. */
function kept() {
  /** @type {Recent[]} */
  const stored = lastingMemory.load("recent", []);
  return Array.isArray(stored) ? stored.filter((one) => typeof one?.link === "string") : [];
}

/** @param {Array<string | undefined>} links */
const without = (...links) => kept().filter(({ link }) => !links.includes(link));

/** @param {Status} status */
function remember(status) {
  if (!status.valid || status.link === current?.link) return;
  const name = status.fields.name.text;
  const known = kept().find(({ link }) => link === status.link);
  const isSameWork = isEdited && name === current?.name;
  const outgrown = isSameWork && isInRun ? current?.link : undefined;
  const { verdict = "Not yet decided", state = "undecided" } = known ?? {};
  current = {
    link: status.link,
    name,
    outline: status.outline,
    time: Date.now(),
    verdict,
    state,
  };
  isInRun = isSameWork && !known;
  const entries = without(outgrown, status.link);
  // A scenario with no changed input is not worth listing.
  if (status.query.includes("&")) entries.unshift(current);
  lastingMemory.save("recent", entries.slice(0, MOST));
}

/** The verdict on show is this scenario's only once the page has its whole answer. */
function rememberVerdict() {
  const verdict = document.getElementById("verdict");
  const isAnswered = document.body.matches('[data-state="ready"]:not(.stale)');
  const state = verdict?.dataset.verdict ?? "undecided";
  if (!verdict || !isAnswered || state === "undecided") return;
  const heading = dom.find("strong", Element, verdict).textContent.replace(/\.$/, "");
  const judged = kept().map((one) =>
    one.link === current?.link ? { ...one, verdict: heading, state } : one,
  );
  lastingMemory.save("recent", judged);
}

/** @param {Recent} entry */
function rowOf({ link, name, outline, time, verdict, state }) {
  const template = dom.find("#recent-row", HTMLTemplateElement);
  const row = dom.find("li", HTMLElement, document.importNode(template.content, true));
  const title = name || "Unnamed scenario";
  const texts = {
    '[data-recent="open"]': title,
    ".state": verdict,
    time: new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" }),
    ".outline": link === current?.link ? `${outline} · open now` : outline,
  };
  for (const [part, text] of Object.entries(texts)) dom.find(part, Element, row).textContent = text;
  dom.find(".state", Element, row).className = `state ${state}`;
  for (const button of row.querySelectorAll(".choices button"))
    button.ariaLabel = `${button.textContent} ${title}`;
  Object.assign(row.dataset, { link, title });
  return row;
}

function show(trouble = "") {
  list.replaceChildren(...kept().map(rowOf));
  dom.byId("recent-none").hidden = list.childElementCount > 0;
  Object.assign(dom.byId("recent-trouble"), { textContent: trouble, hidden: !trouble });
}

/** @param {string} other */
async function pin(other) {
  await actions.whenCurrent();
  /** @type {PinOrder} */
  const order = { query: url.query(), other };
  /** @type {OpenedScenario} */
  const { query } = await (await server.post("_pin", JSON.stringify(order))).json();
  dialog.close();
  url.set(query, true);
  panels.go("Comparison");
}

export function keepRecent() {
  dom.on("click", "[data-recent]", HTMLElement, (button) => {
    const { link = "", title } = button.closest("li")?.dataset ?? {};
    if (button.dataset.recent === "open") {
      dialog.close();
      if (link !== current?.link || document.body.matches(".stale"))
        undo.replace(link, `“${title}” has replaced the scenario that was open.`);
    } else if (button.dataset.recent === "pin")
      activity.busyWith(pin(link)).catch((error) => show(`It was not pinned. ${error.message}`));
    else {
      lastingMemory.save("recent", without(link));
      show();
    }
  });
  dom.on("click", '[data-dialog="recent"]', Element, () => show());
  dom.on("click", "#copy-link, [data-save], [data-download], [data-preset]", Element, () => {
    isInRun = false;
  });
  url.onChange(() => {
    isEdited = Boolean(url.beforeEdits);
  });
  session.onStatus(remember);
  const watcher = new MutationObserver(rememberVerdict);
  watcher.observe(document.body, { attributeFilter: ["data-state"] });
  watcher.observe(dom.byId("headline"), { childList: true });
}
