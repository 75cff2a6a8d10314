// Whether the page is busy or ready, as its `data-state` says, and any trouble that it has met.

import * as dom from "../core/dom.js";
import * as loader from "./loader.js";

let isAnswered = false;
let tasks = 0;

/** @param {string} message */
export function trouble(message, canRetry = false) {
  dom.byId("trouble").hidden = !message;
  dom.find("#trouble span", Element).textContent = message;
  dom.byId("retry").hidden = !canRetry;
  dom.byId("dismiss").hidden = canRetry;
}

function markIfReady() {
  if (!isAnswered || tasks) return;
  document.body.dataset.state = "ready";
  if (loader.hasFailed()) trouble("The charts could not be loaded.", true);
}

export function markAsking() {
  document.body.dataset.state = "busy";
  isAnswered = false;
}

export function markAnswered() {
  isAnswered = true;
  markIfReady();
}

/**
 * The page counts as busy until the task has ended.
 * @type {<T>(task: Promise<T>) => Promise<T>}
 */
export async function busyWith(task) {
  tasks += 1;
  if (document.body.dataset.state === "ready") document.body.dataset.state = "busy";
  try {
    return await task;
  } finally {
    tasks -= 1;
    markIfReady();
  }
}
