// Everything that leaves or enters the browser as a file.

import * as charts from "../charts/charts.js";
import * as csv from "../charts/csv.js";
import * as theme from "../charts/theme.js";
import * as zoom from "../charts/zoom.js";
import * as dom from "../core/dom.js";
import * as activity from "../results/activity.js";
import * as panels from "../scenario/panels.js";
import * as undo from "../scenario/undo.js";
import * as url from "../scenario/url.js";
import * as jobs from "../server/jobs.js";
import * as server from "../server/server.js";

const LEFT_TO_A_JOB = 202;
const XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
/** @param {string} base64 */
const bytesOf = (base64) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
/**
 * The end of each document's file name, and how to read it from the result of its job.
 * @type {Record<string, { suffix: string, read: (text: string) => Blob } | undefined>}
 */
const DOCUMENTS = {
  report: { suffix: "-report.html", read: (html) => new Blob([html], { type: "text/html" }) },
  workbook: {
    suffix: "-budget.xlsx",
    read: (base64) => new Blob([bytesOf(base64)], { type: XLSX }),
  },
};

/** @type {(name: string, blob: Blob) => void} */
function download(name, blob) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(URL.revokeObjectURL, 60000, href);
}

/**
 * The mark tells a spreadsheet that µ and α are UTF-8.
 * @param {string} text
 */
const csvFile = (text) => new Blob(["\ufeff", text], { type: "text/csv" });

/** Plotly reads tags and entities in a title, so the scenario's name is escaped. */
function credit() {
  const name = dom.find("#field-name", HTMLInputElement).value.trim();
  const escaped = name.replace(/[&<>$]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return [escaped, `Retrolink ${document.body.dataset.version}`].filter(Boolean).join(" · ");
}

/** @type {(card: Element, format: string) => Promise<void>} */
async function exportChart(card, format) {
  const element = dom.find(".chart", HTMLElement, card);
  const figure = charts.shown(element);
  if (!figure) return;
  const name = `retrolink-${element.id}.${format}`;
  const ranges = charts.zoomOf(element);
  if (format === "csv") return download(name, csvFile(csv.of(figure, ranges)));
  const paper = theme.forPaper(zoom.applied(figure, ranges), charts.designKm(), 900);
  paper.layout.title = {
    text: dom.find("h2", Element, card).textContent,
    x: 0.01,
    y: 0.97,
    font: { size: 16 },
    subtitle: { text: credit(), font: { size: 11 } },
  };
  paper.layout.margin.t = 115;
  const size = { width: 900, height: paper.layout.height + 170, scale: format === "png" ? 2 : 1 };
  const content = await Plotly.toImage(paper, { format, ...size, imageDataOnly: true });
  const bytes = format === "png" ? bytesOf(content) : content;
  download(name, new Blob([bytes], { type: format === "png" ? "image/png" : "image/svg+xml" }));
}

/** @type {(suffix: string, content: Blob) => void} */
function saveAs(suffix, content) {
  const stem = dom
    .find("#field-name", HTMLInputElement)
    .value.replace(/[^\p{L}\p{N}]+/gu, "-")
    .replace(/^-|-$/g, "");
  activity.trouble("");
  download((stem || "retrolink") + suffix, content);
}

const save = async () => saveAs(".toml", await (await server.post("_save", url.query())).blob());

/** @param {string} kind */
async function fetchDocument(kind) {
  const address = url.address();
  const buttons = dom.findAll(`[data-download="${kind}"]`, HTMLButtonElement);
  for (const button of buttons) button.disabled = true;
  try {
    const response = await server.post(`_${kind}`, address);
    if (response.status !== LEFT_TO_A_JOB)
      return saveAs(DOCUMENTS[kind]?.suffix ?? "", await response.blob());
    const [path, query] = address.split("?");
    jobs.start(kind, panels.page?.name ?? "", { address: path, query });
  } finally {
    for (const button of buttons) button.disabled = false;
  }
}

/** @param {HTMLInputElement} input */
async function open(input) {
  const [file] = input.files ?? [];
  input.value = "";
  if (!file) return;
  const response = await server.post("_open", file).catch((error) => {
    throw new Error(
      `${file.name} was not opened, and the scenario is unchanged.\n${error.message}`,
    );
  });
  activity.trouble("");
  /** @type {OpenedScenario} */
  const { query } = await response.json();
  undo.replace(query, `${file.name} has replaced the scenario that was open.`);
}

/** @param {HTMLButtonElement} button */
function act(button) {
  const [card, { dataset }] = [button.closest(".card"), button];
  if (card && dataset.export) return exportChart(card, dataset.export);
  if (dataset.csv) return download(`retrolink-${dataset.name}.csv`, csvFile(dataset.csv));
  if ("save" in dataset) return save();
  if (dataset.download) return fetchDocument(dataset.download);
  if (button.id === "print") return print();
  if (button.id === "open") return dom.byId("scenario-file").click();
}

/** @param {Error} error */
const complain = (error) => activity.trouble(error.message);

export function enableFiles() {
  jobs.onChange((job) => {
    const { kind } = job.order;
    const format = DOCUMENTS[kind];
    if (!format) return;
    const content = job.state === "drawing" && job.result?.result[kind];
    dom.byId(`${kind}-job`).hidden = job.state !== "running";
    if (job.state === "failed") activity.trouble(job.error ?? "");
    if (!content || !("html" in content)) return;
    saveAs(format.suffix, format.read(content.html));
    jobs.update(job, { state: "done", result: undefined });
  });
  dom.on("click", "button", HTMLButtonElement, (button) =>
    Promise.resolve(act(button)).catch(complain),
  );
  dom.on("change", "#scenario-file", HTMLInputElement, (input) => open(input).catch(complain));
}
