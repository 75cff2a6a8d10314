// Keeps each background job alive, through failed polls and reloads.
// Dash stops polling at its first failure. The same order, sent again, finds the same job.

import { memory } from "../core/memory.js";
import * as url from "../scenario/url.js";
import * as server from "./server.js";

const SILENCE_MS = 2500;
/** @type {Map<string, Job>} */
const jobs = new Map();
/** @type {Map<string, number>} */
const timers = new Map();
/** @type {Array<(job: Job) => void>} */
const listeners = [];

/** @param {(job: Job) => void} listener */
export const onChange = (listener) => listeners.push(listener);
/** @param {string} kind */
export const get = (kind) => jobs.get(kind);
export const running = () => [...jobs.values()].filter(({ state }) => state === "running");

export const orders = () => running().map(({ order }) => order);
const save = () => memory.save("jobs", orders());

/** @type {(job: Job, change: Partial<Job>) => void} */
export function update(job, change) {
  if (jobs.get(job.order.kind) !== job) return;
  Object.assign(job, change);
  if (change.state || change.order) save();
  if (job.state !== "running") clearTimeout(timers.get(job.order.kind));
  for (const listener of listeners) listener(job);
}

/** @param {Job} job */
function expectNews(job) {
  clearTimeout(timers.get(job.order.kind));
  const resend = () => {
    update(job, { silences: job.silences + 1 });
    send(job);
  };
  // Ever more slowly, to spare a server that is only busy, but well within the job's lease.
  timers.set(job.order.kind, setTimeout(resend, SILENCE_MS * Math.min(job.silences + 1, 3)));
}

/** @param {Job} job */
function send(job) {
  // The time makes a repeated order a new one to Dash.
  const data = { ...job.order, at: Date.now() };
  dash_clientside.set_props(`${job.order.kind}-order`, { data });
  expectNews(job);
}

/** @param {JobOrder} order */
function add(order) {
  /** @type {Job} */
  const job = { order, state: "running", silences: 0, isOutdated: false };
  jobs.set(order.kind, job);
  update(job, { state: "running" });
  return job;
}

/** @param {Job} job */
const withdraw = ({ order }) => server.send("_cancel", { method: "POST", body: order.id });

/** @param {string} kind */
export function cancel(kind) {
  const job = jobs.get(kind);
  if (job?.state !== "running") return;
  update(job, { state: "cancelled" });
  withdraw(job);
}

// `crypto.randomUUID` is closed to pages that are served over plain HTTP.
const randomId = () =>
  [...crypto.getRandomValues(new Uint8Array(16))]
    .map((byte) => byte.toString(16).padStart(2, "0"))
    .join("");

/** @type {(kind: string, page: string, needs?: JobNeeds) => Promise<void>} */
export async function start(
  kind,
  page,
  { views = [], upload, address = "", query = url.query() } = {},
) {
  cancel(kind);
  const order = { id: randomId(), kind, page, query, views, address };
  const job = add({ ...order, upload: "", has_started: false });
  try {
    if (upload) job.order.upload = await upload();
  } catch (error) {
    return update(job, { state: "failed", error: error instanceof Error ? error.message : "" });
  }
  if (job.state !== "running") return;
  save();
  send(job);
}

/** Those that were running when this tab was last left. */
export function resume() {
  for (const order of memory.load("jobs", /** @type {JobOrder[]} */ ([]))) send(add(order));
}

/** @type {(order: JobOrder, result: JobResult) => void} */
export function restore(order, result) {
  if (jobs.has(order.kind)) return;
  /** @type {Job} */
  const job = { order, result, state: "done", silences: 0, isOutdated: false };
  jobs.set(order.kind, job);
  update(job, {});
}

/** @param {{ id: string } | null} news */
const jobOf = (news) => [...jobs.values()].find(({ order }) => order.id === news?.id);

/** @param {JobProgress | null} progress */
export function jobProgressed(progress) {
  const job = jobOf(progress);
  // The first request to cancel it has failed.
  if (job?.state === "cancelled") withdraw(job);
  if (!progress || job?.state !== "running") return;
  const started = job.order.has_started ? {} : { order: { ...job.order, has_started: true } };
  update(job, { progress, silences: 0, ...started });
  expectNews(job);
}

/** @param {JobEnd | null} end */
export function jobEnded(end) {
  const job = jobOf(end);
  if (!end || job?.state !== "running") return;
  const { outcome } = end;
  if ("error" in outcome) update(job, { state: "failed", error: outcome.error });
  else update(job, { state: "drawing", result: outcome });
}
