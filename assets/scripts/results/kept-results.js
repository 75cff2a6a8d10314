// The results of jobs outlast a reload: the tab keeps their orders, and the server their results.

import { memory } from "../core/memory.js";
import * as jobs from "../server/jobs.js";
import * as server from "../server/server.js";
import * as activity from "./activity.js";
import * as session from "./session.js";
import * as views from "./views.js";

// These draw no view of their own.
const NOT_KEPT = ["deferred", "report", "workbook"];
/** The last that ended well, of each kind on each page, the newest first. */
let orders = memory.load("results", /** @type {JobOrder[]} */ ([]));
let isRestored = false;

/** @param {JobOrder[]} kept */
function keep(kept) {
  orders = kept;
  memory.save("results", orders);
}

/** @param {JobOrder} order */
async function restore(order) {
  const response = await server.send("_result", { method: "POST", body: order.id });
  if (!response?.ok) return;
  /** @type {JobOutcome} */
  const outcome = await response.json();
  if ("error" in outcome) return keep(orders.filter((one) => one !== order));
  // A newer run may have ended meanwhile.
  if (!orders.includes(order)) return;
  await views.addJobResults(outcome.result);
  jobs.restore(order, outcome);
}

async function restoreAll() {
  for (const order of orders) await restore(order);
}

/** @param {string} view The name of both a view and its job. */
export function forget(view) {
  keep(orders.filter(({ kind }) => kind !== view));
  views.dropJobResult(view);
}

export function keepResults() {
  jobs.onChange(({ order, state }) => {
    const isKnown = orders.some(({ id }) => id === order.id);
    if (state !== "done" || isKnown || NOT_KEPT.includes(order.kind)) return;
    keep([order, ...orders.filter(({ kind, page }) => kind !== order.kind || page !== order.page)]);
  });
  session.onStatus(() => {
    if (!isRestored) activity.busyWith(restoreAll());
    isRestored = true;
  });
}
