// Everything that leaves or enters the browser as a file.
Retrolink.files = (() => {
  const { charts, dom, session, theme, url } = Retrolink;
  const { byId } = dom;

  /** @type {(name: string, blob: Blob) => void} */
  function download(name, blob) {
    const href = URL.createObjectURL(blob);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(URL.revokeObjectURL, 60000, href);
  }

  /** @type {typeof Retrolink.files.post} */
  async function post(route, body) {
    const response = await fetch(document.body.dataset.prefix + route, {
      method: "POST",
      body,
    }).catch(() => {
      throw new Error("The server cannot be reached, or has refused an upload that is too large.");
    });
    if (response.ok) return response;
    /** @type {Partial<Failure>} */
    const { error } = await response.json().catch(() => ({}));
    throw new Error(error ?? `The server answered ${response.status} ${response.statusText}.`);
  }

  /** @param {Row[string]} value */
  function cell(value) {
    if (typeof value !== "string") return value ?? "";
    // A spreadsheet would run text that starts like a formula.
    return `"${(/^\s*[=+\-@]/.test(value) ? `'${value}` : value).replaceAll('"', '""')}"`;
  }

  /** @typedef {Record<string, Coordinate | null | undefined>} Row */

  /** @type {(trace: Trace) => Row[]} */
  function rowsOf(trace) {
    const series = trace.meta?.name ?? trace.name;
    if (trace.z)
      return trace.z.flatMap((row, j) =>
        row.map((z, i) => ({ series, x: trace.x[i], y: trace.y[j], z })),
      );
    return trace.x.map((x, i) => {
      const y = trace.y[i];
      const bars = trace.error_y;
      /** @param {number} offset */
      const end = (offset) => Number((Number(y) + offset).toPrecision(7));
      return {
        series,
        x,
        y,
        base: trace.base?.[i],
        ...(bars && { low: end(-bars.arrayminus[i]), high: end(bars.array[i]) }),
      };
    });
  }

  /** @param {Figure} figure */
  function csvOf({ data, layout }) {
    /** @param {Axis} axis */
    const title = (axis) => axis.title.text.replace(/<sub>(.*?)<\/sub>/, "_$1") || "Item";
    /** @type {Record<string, string>} */
    const extras = { z: "Value", low: "95% low", high: "95% high", base: "Starts at" };
    const rows = data.flatMap(rowsOf);
    const columns = Object.keys(extras).filter((key) => rows.some((row) => row[key] != null));
    const header = [
      "Series",
      title(layout.xaxis),
      title(layout.yaxis),
      ...columns.map((key) => extras[key]),
    ];
    const body = rows
      .filter((row) => row.x != null)
      .map((row) => ["series", "x", "y", ...columns].map((key) => row[key]));
    return [header, ...body].map((row) => `${row.map(cell).join(",")}\r\n`).join("");
  }

  /**
   * The mark tells a spreadsheet that µ and α are UTF-8.
   * @param {string} text
   */
  const csvFile = (text) => new Blob(["\ufeff", text], { type: "text/csv" });

  /** @type {(card: Element, format: string) => Promise<void>} */
  async function exportChart(card, format) {
    const element = dom.find(".chart", HTMLElement, card);
    const figure = charts.shown(element);
    if (!figure) return;
    const name = `retrolink-${element.id}.${format}`;
    if (format === "csv") return download(name, csvFile(csvOf(figure)));
    const paper = theme.forPaper(figure, charts.designKm(), 900);
    paper.layout.title = {
      text: dom.find("h3", Element, card).textContent,
      x: 0.01,
      y: 0.97,
      font: { size: 16 },
    };
    paper.layout.margin.t = 100;
    const size = { width: 900, height: paper.layout.height + 170, scale: format === "png" ? 2 : 1 };
    const content = await Plotly.toImage(paper, { format, ...size, imageDataOnly: true });
    const bytes =
      format === "png" ? Uint8Array.from(atob(content), (c) => c.charCodeAt(0)) : content;
    download(name, new Blob([bytes], { type: format === "png" ? "image/png" : "image/svg+xml" }));
  }

  /** @type {(route: string, body: string, suffix: string) => Promise<void>} */
  async function saveAs(route, body, suffix) {
    const stem = dom
      .find("#field-name", HTMLInputElement)
      .value.replace(/[^\p{L}\p{N}]+/gu, "-")
      .replace(/^-|-$/g, "");
    download((stem || "retrolink") + suffix, await (await post(route, body)).blob());
  }

  /** @param {HTMLInputElement} input */
  async function open(input) {
    const [file] = input.files ?? [];
    input.value = "";
    if (!file) return;
    const response = await post("_open", file).catch((error) => {
      throw new Error(
        `${file.name} was not opened, and the scenario is unchanged.\n${error.message}`,
      );
    });
    session.trouble("");
    /** @type {OpenedScenario} */
    const { query } = await response.json();
    url.set(query, true);
  }

  /** @param {HTMLElement} button */
  function act(button) {
    const card = button.closest(".card");
    if (card && button.dataset.export) return exportChart(card, button.dataset.export);
    const { csv, name } = button.dataset;
    if (csv) return download(`retrolink-${name}.csv`, csvFile(csv));
    if (button.id === "save") return saveAs("_save", url.query(), ".toml");
    if (button.id === "report") return saveAs("_report", url.address(), "-report.html");
    if (button.id === "open") return byId("scenario-file").click();
  }

  /** @param {Error} error */
  const complain = (error) => session.trouble(error.message);
  dom.on("click", "button", HTMLElement, (button) => Promise.resolve(act(button)).catch(complain));
  dom.on("change", "#scenario-file", HTMLInputElement, (input) => open(input).catch(complain));

  return { post };
})();
