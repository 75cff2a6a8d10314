// The bars that start, follow and cancel background jobs.

import * as catalogue from "../catalogue/catalogue.js";
import * as dom from "../core/dom.js";
import * as pointer from "../core/pointer.js";
import * as deferred from "../results/deferred.js";
import * as session from "../results/session.js";
import * as views from "../results/views.js";
import * as panels from "../scenario/panels.js";
import * as jobs from "../server/jobs.js";

let valid = false;

/** @param {Element} element */
const kindOf = (element) => element.closest(".job")?.getAttribute("data-job") ?? "";

/** @param {Job} job */
function progressText({ progress, silences }) {
  if (silences > 1) return "The server is not answering. Still trying…";
  if (progress?.place) return `Waiting for a free slot: number ${progress.place} in the queue.`;
  if (progress?.share == null) return "Starting…";
  return [`${Math.floor(100 * progress.share)}%`, progress.remark].filter(Boolean).join(" · ");
}

/** @type {(kind: string, result: JobResult) => string} */
function resultText(kind, { result, cached }) {
  const open = Object.keys(result).filter(views.isOpen);
  const current = open.filter(views.isCurrent).length;
  if (!open.length) return "";
  if (!current) return "The inputs have changed, so run it again.";
  if (current < open.length) return "Some results are for other inputs, and hidden.";
  const done = kind === "monte-carlo" ? "The rings on the charts are its results" : "Done";
  return `${done}${cached ? " (from the cache)" : ""}.`;
}

/** @param {Job} job */
const isBusy = ({ state }) => state === "running" || state === "drawing";

/** @param {Job} job */
function statusOf(job) {
  if (isBusy(job))
    return (job.isOutdated ? "This run is for the older inputs. " : "") + progressText(job);
  if (job.order.page !== panels.page?.name) return "";
  if (job.state === "cancelled") return "Cancelled.";
  return job.result ? resultText(job.order.kind, job.result) : (job.error ?? "");
}

/** @type {(bar: HTMLElement, job?: Job) => void} */
function paintBar(bar, job) {
  const run = dom.find(".run", HTMLButtonElement, bar);
  const progress = dom.find("progress", HTMLProgressElement, bar);
  const busy = Boolean(job && isBusy(job));
  const text = job ? statusOf(job) : "";
  bar.dataset.state = busy ? "running" : job && job.state !== "cancelled" ? job.state : "idle";
  const canRestart = busy && job?.isOutdated;
  const prefix = canRestart ? "Restart: " : job?.state === "failed" && text ? "Retry: " : "";
  run.dataset.label ??= run.textContent;
  if (run.textContent !== prefix + run.dataset.label) run.textContent = prefix + run.dataset.label;
  run.disabled = (busy && !canRestart) || !valid;
  progress.hidden = dom.find(".cancel", HTMLButtonElement, bar).hidden = !busy;
  if (job?.progress?.share == null) progress.removeAttribute("value");
  else progress.value = job.progress.share;
  if (bar.dataset.status !== text) dom.find(".job-status", Element, bar).textContent = text;
  bar.dataset.status = text;
}

function paint() {
  for (const bar of dom.findAll(".job", HTMLElement)) paintBar(bar, jobs.get(kindOf(bar)));
}

export function enableJobBars() {
  jobs.onChange(async (job) => {
    paint();
    const show = job.order.kind === "deferred" ? views.fillDeferred : views.addJobResults;
    await pointer.released;
    if (job.state === "running" && job.progress?.so_far) return show(job.progress.so_far);
    // A job with an address writes a document, which is saved and not shown.
    if (job.state !== "drawing" || !job.result || job.order.address) return;
    await show(job.result.result);
    jobs.update(job, { state: "done" });
  });
  dom.on("click", ".job .run", Element, (button) => {
    const [kind, page] = [kindOf(button), panels.page?.name];
    if (!page) return;
    if (kind === "deferred") deferred.draw(page);
    else if (kind === "monte-carlo") jobs.start(kind, page, { views: views.sampled() });
    else jobs.start(kind, page, kind === "screen" ? { upload: catalogue.upload } : {});
  });
  dom.on("click", ".job .cancel", Element, (button) => jobs.cancel(kindOf(button)));
  session.onStatus((status) => {
    valid = status.valid;
    paint();
  });
  // What is being typed may mend the fault, and a click on Run must not be lost for that.
  dom.on("input", ".field [name]", Element, () => {
    valid = true;
    paint();
  });
  new MutationObserver(paint).observe(document.body, { attributeFilter: ["data-state"] });
}
