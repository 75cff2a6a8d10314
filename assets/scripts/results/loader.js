// Runs the large or rarely needed scripts only when they are wanted: Plotly, and the 3-D view.

import * as dom from "../core/dom.js";

const ORBIT_MODULES = ["geometry.js", "figures.js", "view.js"];
/** @type {Map<() => Promise<unknown>, Promise<boolean>>} */
const loading = new Map();
/** @type {Array<() => Promise<unknown>>} */
const failed = [];
/** @type {typeof import("../orbits/view.js") | undefined} */
export let orbitView;

/**
 * Resolves to false if the scripts could not be fetched.
 * @param {() => Promise<unknown>} load
 */
function once(load) {
  const fail = () => {
    failed.push(load);
    return false;
  };
  const loaded = loading.get(load) ?? load().then(() => true, fail);
  loading.set(load, loaded);
  return loaded;
}

const runPlotly = () =>
  new Promise((onload, onerror) => {
    const src = dom.find("#plotly", HTMLLinkElement).href;
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });

/** @param {string} name */
async function fetchIntoCache(name) {
  const response = await fetch(new URL(`../orbits/${name}`, import.meta.url));
  if (!response.ok) throw new Error(`${name} could not be fetched.`);
  await response.blob();
}

async function importOrbitView() {
  // A browser may never repeat an import that has failed, whereas a fetch can be tried again.
  await Promise.all(ORBIT_MODULES.map(fetchIntoCache));
  orbitView = await import("../orbits/view.js");
  orbitView.followThePage();
}

export const loadPlotly = () => once(runPlotly);
export const loadOrbitView = async () => (await once(importOrbitView)) && loadPlotly();
export const hasFailed = () => failed.length > 0;

/** Those scripts are fetched again when they are next wanted. */
export function forgetFailures() {
  for (const load of failed.splice(0)) loading.delete(load);
}
