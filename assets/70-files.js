// Everything that leaves or enters the browser as a file.
Retrolink.files = (() => {
  const { charts, link, session, theme } = Retrolink;
  const byId = (id) => document.getElementById(id);

  function download(name, blob) {
    const href = URL.createObjectURL(blob);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(URL.revokeObjectURL, 60000, href);
  }

  async function post(route, body) {
    const response = await fetch(document.body.dataset.prefix + route, { method: "POST", body }).catch(() => {
      throw new Error("The server cannot be reached, or has refused an upload that is too large.");
    });
    if (response.ok) return response;
    const { error } = await response.json().catch(() => ({}));
    throw new Error(error ?? `The server answered ${response.status} ${response.statusText}.`);
  }

  function cell(value) {
    if (typeof value !== "string") return value ?? "";
    // A spreadsheet would run text that starts like a formula.
    return `"${(/^\s*[=+\-@]/.test(value) ? `'${value}` : value).replaceAll('"', '""')}"`;
  }

  function csvOf({ data, layout }) {
    const title = (axis, otherwise) => layout[axis].title.text.replace(/<sub>(.*?)<\/sub>/, "_$1") || otherwise;
    const extras = { z: "Value", error_y: "95% low", high: "95% high", base: "Starts at" };
    const rows = data.flatMap((trace) => {
      const series = trace.meta?.name ?? trace.name;
      if (trace.z) return trace.z.flatMap((row, j) => row.map((z, i) => ({ series, x: trace.x[i], y: trace.y[j], z })));
      return trace.x.map((x, i) => {
        const y = trace.y[i];
        const bars = trace.error_y;
        const end = (offset) => Number((y + offset).toPrecision(7));
        return { series, x, y, base: trace.base?.[i], ...(bars && { error_y: end(-bars.arrayminus[i]), high: end(bars.array[i]) }) };
      });
    });
    const columns = Object.keys(extras).filter((key) => rows.some((row) => row[key] != null));
    const header = ["Series", title("xaxis", "Item"), title("yaxis", "Item"), ...columns.map((key) => extras[key])];
    const body = rows.filter((row) => row.x != null).map((row) => ["series", "x", "y", ...columns].map((key) => row[key]));
    return [header, ...body].map((row) => `${row.map(cell).join(",")}\r\n`).join("");
  }

  // The mark tells a spreadsheet that µ and α are UTF-8.
  const csvFile = (text) => new Blob(["\ufeff", text], { type: "text/csv" });

  async function exportChart(card, format) {
    const element = card.querySelector(".chart");
    const figure = charts.shown(element);
    const name = `retrolink-${element.id}.${format}`;
    if (format === "csv") return download(name, csvFile(csvOf(figure)));
    const paper = theme.forPaper(figure, charts.designKm(), 900);
    paper.layout.title = { text: card.querySelector("h3").textContent, x: 0.01, y: 0.97, font: { size: 16 } };
    paper.layout.margin.t = 100;
    const size = { width: 900, height: paper.layout.height + 170, scale: format === "png" ? 2 : 1 };
    const content = await Plotly.toImage(paper, { format, ...size, imageDataOnly: true });
    const bytes = format === "png" ? Uint8Array.from(atob(content), (c) => c.charCodeAt(0)) : content;
    download(name, new Blob([bytes], { type: format === "png" ? "image/png" : "image/svg+xml" }));
  }

  async function saveAs(route, body, suffix) {
    const stem = byId("field-name").value.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
    download((stem || "retrolink") + suffix, await (await post(route, body)).blob());
  }

  async function copyLink(button) {
    // The clipboard is closed to pages that are served over plain HTTP.
    const copied = await navigator.clipboard?.writeText(link.address()).then(() => true, () => false);
    if (!copied) return prompt("Copy this link:", link.address());
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy link"), 1500);
  }

  async function open(input) {
    const [file] = input.files;
    input.value = "";
    if (!file) return;
    const response = await post("_open", file).catch((error) => {
      throw new Error(`${file.name} was not opened, and the scenario is unchanged.\n${error.message}`);
    });
    session.trouble("");
    link.set((await response.json()).query, true);
  }

  function act(button) {
    if (button.dataset.export) return exportChart(button.closest(".card"), button.dataset.export);
    if (button.dataset.csv) return download("retrolink-windows.csv", csvFile(button.dataset.csv));
    if (button.id === "save") return saveAs("_save", link.query(), ".toml");
    if (button.id === "report") return saveAs("_report", link.address(), "-report.html");
    if (button.id === "open") return byId("scenario-file").click();
    if (button.id === "copy-link") return copyLink(button);
  }

  const complain = (error) => session.trouble(error.message);
  document.addEventListener("click", ({ target }) => {
    if (target.closest("button")) Promise.resolve(act(target.closest("button"))).catch(complain);
  });
  byId("scenario-file").addEventListener("change", ({ target }) => open(target).catch(complain));

  return { post };
})();
