// Views for which an edit ran out of time are drawn by a job, which starts and stops by itself.

import * as dom from "../core/dom.js";
import * as panels from "../scenario/panels.js";
import * as jobs from "../server/jobs.js";
import * as views from "./views.js";

const KIND = "deferred";
const bar = dom.byId("deferred");
/** @type {Array<() => void>} */
const waiting = [];

/**
 * Resolves once the job has ended, in whatever way.
 * @type {(page: string) => Promise<void>}
 */
export async function draw(page) {
  const wanted = views.deferred().map(({ id }) => id);
  const job = jobs.get(KIND);
  const isOnItsWay = job?.state === "running" && wanted.every((id) => job.order.views.includes(id));
  if (!wanted.length) jobs.cancel(KIND);
  else if (!isOnItsWay) jobs.start(KIND, page, { views: wanted });
  bar.hidden = !wanted.length;
  if (wanted.length) await new Promise((ended) => waiting.push(() => ended(null)));
}

export function cancelIfOutdated() {
  const job = jobs.get(KIND);
  const isWanted = job?.state === "running" && job.order.page === panels.page?.name;
  if (isWanted && !job.isOutdated) return;
  jobs.cancel(KIND);
  bar.hidden = true;
}

export function followDeferredJob() {
  jobs.onChange(({ order, state }) => {
    if (order.kind !== KIND || state === "running" || state === "drawing") return;
    bar.hidden = !views.deferred().length;
    for (const ended of waiting.splice(0)) ended();
  });
}
