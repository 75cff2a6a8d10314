// The uploaded orbit files. The server reads them and chooses their sets, and only the chosen sets
// enter the URL. This tab keeps the files, in case the server has had to forget them.

import * as dom from "../core/dom.js";
import { memory } from "../core/memory.js";
import * as activity from "../results/activity.js";
import * as keptResults from "../results/kept-results.js";
import * as session from "../results/session.js";
import * as undo from "../scenario/undo.js";
import * as url from "../scenario/url.js";
import * as server from "../server/server.js";
import * as rankedStart from "./ranked-start.js";

const GONE = 410;
/** @type {Array<() => void>} */
const listeners = [];
/** @type {Array<{ name: string, content: Blob }>} */
let held = [];
/** Whether those are all of the catalogue's files, which they are not after a reload. */
let holdsAll = !memory.load("catalogue", "");
/** @type {ElementList} */
export let list = { catalogue: memory.load("catalogue", ""), objects: [], warnings: [] };
/** @type {ChosenSets["remarks"]} */
export let remarks = {};
let note = { text: "", failed: false };
/** Resolves once every upload and choice so far has been made. */
export let settled = Promise.resolve();
/** The span and the sets of the last status, and whether it was reached by Back or Forward. */
let lastSeen = "";
let isFromHistory = true;

/** @param {() => void} listener */
export const onChange = (listener) => listeners.push(listener);

function announce() {
  const status = document.getElementById("elements-status");
  if (status)
    Object.assign(status, { textContent: note.text, className: note.failed ? "alert" : "" });
  for (const listener of listeners) listener();
}

/** @param {string[]} faults */
function say(faults) {
  const count = list.objects.length;
  const counted = `${count.toLocaleString("en")} object${count > 1 ? "s" : ""} to choose from.`;
  note = { text: [...(count ? [counted] : []), ...faults].join("\n"), failed: faults.length > 0 };
  announce();
}

/**
 * One at a time and in order, since clicks can come faster than the server answers.
 * @param {() => Promise<unknown>} task
 */
function inTurn(task) {
  settled = activity.busyWith(
    settled.then(task).then(
      () => {},
      (/** @type {Error} */ error) => say([error.message]),
    ),
  );
}

/** @param {ElementList} next */
function adopt(next) {
  list = next;
  memory.save("catalogue", list.catalogue);
}

function clear() {
  [held, holdsAll, remarks] = [[], true, {}];
  adopt({ catalogue: "", objects: [], warnings: [] });
  keptResults.forget("screen");
  say([]);
}

/** @type {(sent: typeof held, catalogue: string) => Promise<ElementList>} */
async function send(sent, catalogue) {
  const query = new URLSearchParams({ catalogue });
  for (const { name, content } of sent) {
    query.append("name", name);
    query.append("size", `${content.size}`);
  }
  const body = new Blob(sent.map(({ content }) => content));
  return (await server.post(`_elements?${query}`, body)).json();
}

/**
 * Makes a request that needs the catalogue, and gives the server the files again if it must.
 * @type {<T>(request: () => Promise<T>) => Promise<T>}
 */
async function withCatalogue(request) {
  try {
    return await request();
  } catch (error) {
    if (!(error instanceof Error && error.cause === GONE)) throw error;
    if (!holdsAll) {
      clear();
      throw error;
    }
    adopt(await send(held, ""));
    return request();
  }
}

/** @type {(action: ObjectChoice["action"], key?: string, start?: string) => Promise<void>} */
async function chooseNow(action, key = "", start = "") {
  /** @type {ChosenSets | undefined} */
  let reply;
  // The reply is an edit to the query that was sent, so it is asked for again if that has changed.
  for (let query = ""; !reply || query !== url.query(); ) {
    if (!(await session.answered())) return;
    query = url.query();
    reply = await withCatalogue(async () => {
      /** @type {ObjectChoice} */
      const choice = {
        catalogue: list.catalogue,
        query,
        action,
        key,
        start_utc: start,
        has_ranked_start: rankedStart.isInUse(),
      };
      return (await server.post("_choose", JSON.stringify(choice))).json();
    });
  }
  remarks = reply.remarks;
  if (start) rankedStart.expect(start);
  // Sets that follow the span are part of the edit that changed it.
  if (reply.removed.length || Object.keys(reply.edits).length)
    url.edit(reply.edits, reply.removed, action !== "span");
  if (reply.replaced) undo.offer(reply.replaced);
  announce();
}

/**
 * Files add to the list, since the two satellites often come from different ones.
 * @param {typeof held} added
 */
async function read(added) {
  note = { text: "Reading…", failed: false };
  announce();
  const next = await withCatalogue(() => send(added, list.catalogue));
  const isNew = next.catalogue !== list.catalogue;
  adopt(next);
  if (isNew) {
    keptResults.forget("screen");
    // A copy, since a file that is saved again can no longer be read as it was.
    for (const { name, content } of added)
      held.push({ name, content: new Blob([await content.arrayBuffer()]) });
  }
  say(next.warnings);
  if (isNew && !document.querySelector('.field.invalid[data-key^="contacts."]'))
    await chooseNow("upload");
}

async function listAgain() {
  adopt(await withCatalogue(async () => (await server.post("_objects", list.catalogue)).json()));
  say([]);
}

/** @type {(action: ObjectChoice["action"], key: string, start: string) => void} */
export const choose = (action, key, start) => inTurn(() => chooseNow(action, key, start));

/** The catalogue's name, once the server is sure to hold it. */
export async function upload() {
  const look = () => JSON.stringify({ catalogue: list.catalogue, query: "", action: "look" });
  await withCatalogue(() => server.post("_choose", look()));
  return list.catalogue;
}

export function enableUploads() {
  dom.on("click", "#elements-open", Element, () => dom.byId("elements-file").click());
  dom.on("click", "#elements-clear", Element, () => inTurn(async () => clear()));
  dom.on("click", "#elements-read", Element, () => {
    const content = new Blob([dom.find("#elements-text", HTMLTextAreaElement).value]);
    inTurn(() => read([{ name: "", content }]));
  });
  dom.on("click", "#elements-paste", Element, () => {
    dom.byId("elements-pasting").hidden = false;
    dom.byId("elements-text").focus();
  });
  dom.on("change", "#elements-file", HTMLInputElement, (input) => {
    const added = [...(input.files ?? [])].map((content) => ({ name: content.name, content }));
    input.value = "";
    if (added.length) inTurn(() => read(added));
  });
  addEventListener("popstate", () => {
    isFromHistory = true;
  });
  session.onStatus(({ valid, query }) => {
    if (list.catalogue && !list.objects.length)
      inTurn(async () => list.catalogue && !list.objects.length && listAgain());
    const seen = `${query.match(/(contacts\.(start_utc|hours|cubesat|interrogator)|(fleet|relay)\.others)[^&]*/g)}`;
    // What Back has restored stays as it was.
    const action = isFromHistory ? "look" : "span";
    if (valid && seen !== lastSeen && seen.includes("epoch_utc"))
      inTurn(async () => list.catalogue && chooseNow(action));
    if (valid) lastSeen = seen;
    isFromHistory = false;
    announce();
  });
}
