// Draws figures, and links those that share an axis: one cursor, one zoom, and click to select.
Retrolink.charts = (() => {
  const { legend, link, theme } = Retrolink;
  const CONFIG = { displayModeBar: false, doubleClick: "reset", showTips: false, typesetMath: false };
  let status = null;
  let zoom = null;
  let echoing = false;

  const plots = () => [...document.querySelectorAll(".chart .js-plotly-plot")];
  const familyOf = ({ layout }) => (layout.meta?.againstRange && "range") || (layout.meta?.againstTime && "time");
  const family = (plot) => plots().filter((other) => other !== plot && familyOf(other) === familyOf(plot));
  const inView = (element) => {
    const { top, bottom } = element.getBoundingClientRect();
    return bottom > Math.max(document.querySelector(".strip").getBoundingClientRect().bottom, 0) && top < innerHeight;
  };

  // Lines over the plot, since moving an element costs far less than a Plotly relayout.
  function placeLine(plot, kind, x) {
    let line = plot.querySelector(`:scope > .${kind}`);
    if (!line) plot.append((line = Object.assign(document.createElement("div"), { className: kind })));
    const { xaxis, yaxis } = plot._fullLayout;
    const at = x == null ? -1 : xaxis.d2p(x);
    line.hidden = !(at >= 0 && at <= xaxis._length);
    line.dataset.x = x;
    Object.assign(line.style, { left: `${xaxis._offset + at}px`, top: `${yaxis._offset}px`, height: `${yaxis._length}px` });
  }

  function markRange(designKm) {
    for (const plot of plots()) if (familyOf(plot) === "range") placeLine(plot, "design-line", designKm);
  }

  function shareCursor(plot, x) {
    if (echoing) return;
    echoing = true;
    for (const other of family(plot)) {
      placeLine(other, "cursor-line", x);
      if (x == null) Plotly.Fx.unhover(other);
      else if (inView(other) && other.layout.hovermode !== "closest") {
        Plotly.Fx.hover(other, { xval: other._fullLayout.xaxis.d2c(x) });
      }
    }
    echoing = false;
  }

  function shareZoom(plot, change) {
    if (!Object.keys(change).some((key) => key.startsWith("xaxis."))) return;
    const home = JSON.stringify(plot.parentElement.figure.layout.xaxis.range);
    const range = [...plot.layout.xaxis.range];
    zoom = JSON.stringify(range) === home ? null : { home, range };
    if (!zoom) draw(plot.parentElement, plot.parentElement.figure);
    family(plot).forEach((other) => draw(other.parentElement, other.parentElement.figure));
    markRange(status?.design_km);
  }

  function selectRange(km) {
    const [closest, farthest] = status.possible_km;
    const digits = Math.max(3, Math.ceil(Math.log10(km / (status.span_km[1] - status.span_km[0]))) + 3);
    const chosen = Math.min(Math.max(Number(km.toPrecision(Math.min(digits, 9))), closest), farthest);
    markRange(chosen);
    link.edit({ "range.design_km": `${chosen}` });
  }

  function click(plot, { points: [point] }) {
    const { meta } = plot.layout;
    if (!status?.valid) return;
    if (meta?.againstRange) selectRange(point.x);
    else if (point.data.meta?.edits) link.edit(point.data.meta.edits[point.pointIndex], [], true);
    else if (meta?.fields && point.data.z) {
      const values = [point.x, point.y].map((value, axis) => [meta.fields[axis], `${Number(value.toPrecision(4))}`]);
      link.edit(Object.fromEntries(values), meta.unsets, true);
    }
  }

  function listen(plot) {
    plot.on("plotly_click", (event) => click(plot, event));
    plot.on("plotly_hover", (event) => familyOf(plot) && shareCursor(plot, event.points[0].x));
    plot.on("plotly_unhover", () => familyOf(plot) && shareCursor(plot, null));
    plot.on("plotly_relayout", (change) => familyOf(plot) && setTimeout(shareZoom, 0, plot, change));
    plot.on("plotly_afterplot", () => familyOf(plot) === "range" && placeLine(plot, "design-line", status?.design_km));
  }

  // The figure as it is shown: with the shared zoom, and the current design on a map.
  function asShown(figure) {
    const { meta, xaxis } = figure.layout;
    if (meta?.fields && status) {
      const [x, y] = meta.fields.map((key) => [parseFloat(status.fields[key].text || status.fields[key].placeholder?.slice(5))]);
      const marker = { symbol: "star", size: 16, color: "#fff", line: { color: "#000", width: 1.5 } };
      return { ...figure, data: [...figure.data, { type: "scatter", mode: "markers", name: "This design", x, y, marker }] };
    }
    if (zoom?.home !== JSON.stringify(xaxis.range) || !familyOf(figure)) return figure;
    return { ...figure, layout: { ...figure.layout, xaxis: { ...xaxis, range: zoom.range } } };
  }

  function draw(element, figure) {
    // Read before anything changes, since reading it afterwards would force a layout.
    const width = element.clientWidth;
    let plot = element.querySelector(".js-plotly-plot");
    const fresh = !plot;
    if (fresh) element.replaceChildren(document.createElement("div"), (plot = document.createElement("div")));
    element.figure = figure;
    const whole = asShown(figure);
    legend.fill(element.firstChild, whole, () => draw(element, element.figure));
    const { data, layout } = theme.forScreen(legend.withoutHidden(element.firstChild, whole), width);
    const drawn = Plotly.react(plot, data, layout, CONFIG);
    if (fresh) listen(plot);
    if (familyOf(figure)) {
      // A double click returns to the figure's own span, whatever zoom it was first drawn with.
      const { xaxis } = plot._fullLayout;
      [xaxis._rangeInitial0, xaxis._rangeInitial1] = figure.layout.xaxis.range;
    }
    if (familyOf(figure) === "range") placeLine(plot, "design-line", status?.design_km);
    return drawn;
  }

  const shown = (element) => legend.withoutHidden(element.firstChild, asShown(element.figure));

  function clear(element) {
    const plot = element.querySelector(".js-plotly-plot");
    // Later, since Plotly fails if a plot is purged while it is still drawing.
    if (plot) setTimeout(Plotly.purge, 2000, plot);
    element.figure = null;
  }

  function redraw(wanted = () => true) {
    for (const { parentElement: element } of plots()) if (wanted(element)) draw(element, element.figure);
  }

  function follow(next) {
    status = next.valid ? next : status && { ...status, valid: false };
    markRange(status?.design_km);
    redraw((element) => element.figure.layout.meta?.fields);
  }

  let resizing;
  new ResizeObserver(() => {
    clearTimeout(resizing);
    resizing = setTimeout(() => redraw((element) => element.lastChild.layout.width !== element.clientWidth), 80);
  }).observe(document.querySelector("main"));

  return { draw, clear, redraw, follow, inView, selectRange, markRange, shown, designKm: () => status?.design_km };
})();
