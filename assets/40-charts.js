// Draws figures, and joins those that share an axis: one cursor and one zoom.
Retrolink.charts = (() => {
  const { dom, legend, theme, url } = Retrolink;
  const DOUBLE_CLICK_MS = 400;
  const LEAST_HEIGHT_PX = 222;
  const CONFIG = {
    displayModeBar: false,
    showTips: false,
    typesetMath: false,
    doubleClickDelay: DOUBLE_CLICK_MS,
  };
  /** @typedef {{ element: HTMLElement, legendBox: Element, plot: Plot, figure: Figure }} Chart */
  /** @type {WeakMap<Element, Chart>} */
  const drawnIn = new WeakMap();
  /**
   * That of the last scenario with no faults, which the charts go on showing.
   * @type {ValidStatus | null}
   */
  let status = null;
  /**
   * By family. A zoom in time is for the charts whose own span is `home`, and one in range for all.
   * @type {Map<string, { home: string, range: Coordinate[] }>}
   */
  const zooms = new Map();
  let echoing = false;
  /** @type {Array<(timeMs: number) => void>} */
  const timeListeners = [];

  const charts = () =>
    dom.findAll(".chart", Element).flatMap((element) => drawnIn.get(element) ?? []);
  /** @param {Figure} figure */
  const familyOf = ({ layout }) =>
    layout.meta?.againstRange ? "range" : (layout.meta?.againstTime ?? "");
  /** @param {Chart} chart */
  const siblings = (chart) =>
    charts().filter(
      (other) => other !== chart && familyOf(other.figure) === familyOf(chart.figure),
    );

  /** @param {Element} element */
  function inView(element) {
    const { top, bottom } = element.getBoundingClientRect();
    return (
      bottom > Math.max(dom.find(".strip", Element).getBoundingClientRect().bottom, 0) &&
      top < innerHeight
    );
  }

  /**
   * A range as it is, and a time in milliseconds. Plotly leaves off a time's trailing zeros.
   * @param {Coordinate} x
   */
  function linear(x) {
    if (typeof x === "number") return x;
    const [year, month, day, hour = 0, minute = 0, second = 0] = x.split(/[-T :]/).map(Number);
    return Date.UTC(year, month - 1, day, hour, minute) + 1000 * second;
  }

  /**
   * Lines over the plot, since moving an element costs far less than a Plotly relayout.
   * Charts with a shared axis have fixed margins, so their layout says where the axis lies.
   * @type {(plot: Plot, kind: string, x?: Coordinate) => void}
   */
  function placeLine(plot, kind, x) {
    /** @type {HTMLElement} */
    const line =
      plot.querySelector(`:scope > .${kind}`) ??
      plot.appendChild(Object.assign(document.createElement("div"), { className: kind }));
    const { width, height, margin, xaxis } = plot.layout;
    const [start, stop] = (xaxis.range ?? []).map(linear);
    const share = x === undefined ? -1 : (linear(x) - start) / (stop - start);
    line.hidden = !(share >= 0 && share <= 1);
    line.dataset.x = `${x}`;
    line.style.left = `${margin.l + share * (width - margin.l - margin.r)}px`;
    line.style.top = `${margin.t}px`;
    line.style.height = `${height - margin.t - margin.b}px`;
  }

  /** @type {(chart: Chart, km?: number) => void} */
  function markDesign({ plot, figure }, km = status?.design_km) {
    if (familyOf(figure) === "range") placeLine(plot, "design-line", km);
  }

  /** @type {typeof Retrolink.charts.markRange} */
  function markRange(km) {
    for (const chart of charts()) markDesign(chart, km);
  }

  /** @type {(chart: Chart, x?: Coordinate) => void} */
  function shareCursor(chart, x) {
    if (echoing || !familyOf(chart.figure)) return;
    if (x !== undefined && familyOf(chart.figure) === "span")
      for (const listener of timeListeners) listener(linear(x));
    echoing = true;
    placeLine(chart.plot, "cursor-line");
    for (const { plot } of siblings(chart)) {
      placeLine(plot, "cursor-line", x);
      if (x === undefined) Plotly.Fx.unhover(plot);
      else if (inView(plot) && plot.layout.hovermode !== "closest") {
        Plotly.Fx.hover(plot, { xval: linear(x) });
      }
    }
    echoing = false;
  }

  /** @type {(chart: Chart, range?: Coordinate[]) => void} */
  function shareZoom(chart, range = []) {
    if (drawnIn.get(chart.element) !== chart || !familyOf(chart.figure)) return;
    const home = JSON.stringify(chart.figure.layout.xaxis.range);
    const isHome = JSON.stringify(range) === home;
    if (isHome) zooms.delete(familyOf(chart.figure));
    else zooms.set(familyOf(chart.figure), { home, range: [...range] });
    if (isHome) draw(chart.element, chart.figure);
    for (const { element, figure } of siblings(chart)) draw(element, figure);
    markRange();
  }

  /** @type {typeof Retrolink.charts.zoomTo} */
  function zoomTo(element, range) {
    const chart = drawnIn.get(element);
    if (!chart) return;
    shareZoom(chart, range);
    draw(element, chart.figure);
  }

  /** @type {typeof Retrolink.charts.valueAt} */
  function valueAt(element, clientX) {
    const plot = drawnIn.get(element)?.plot;
    if (!plot) return Number.NaN;
    const { width, margin, xaxis } = plot.layout;
    const [start, stop] = (xaxis.range ?? []).map(linear);
    const across = clientX - plot.getBoundingClientRect().left - margin.l;
    return start + (across / (width - margin.l - margin.r)) * (stop - start);
  }

  /** @type {typeof Retrolink.charts.selectRange} */
  function selectRange(km, undoable) {
    if (!status) return;
    const [closest, farthest] = status.possible_km;
    const digits = Math.max(
      3,
      Math.ceil(Math.log10(km / (status.span_km[1] - status.span_km[0]))) + 3,
    );
    const chosen = Math.min(
      Math.max(Number(km.toPrecision(Math.min(digits, 9))), closest),
      farthest,
    );
    markRange(chosen);
    url.edit({ "range.design_km": `${chosen}` }, [], undoable);
  }

  /** @param {Chart} chart */
  function listen(chart) {
    const { plot } = chart;
    Retrolink.chartClicks.listen(chart.element, plot);
    plot.on("plotly_hover", ({ points }) => shareCursor(chart, points[0].x));
    plot.on("plotly_unhover", () => shareCursor(chart));
    plot.on("plotly_afterplot", () => markDesign(chart));
    plot.on("plotly_relayout", (change) => {
      const zoomed = Object.keys(change).some((key) => key.startsWith("xaxis."));
      if (zoomed) setTimeout(() => shareZoom(chart, plot.layout.xaxis.range));
    });
    plot.on("plotly_doubleclick", () =>
      setTimeout(() => shareZoom(chart, chart.figure.layout.xaxis.range)),
    );
  }

  /**
   * The figure as it is shown: with the shared zoom, and the current design on a map.
   * @type {(figure: Figure) => Figure}
   */
  function asShown(figure) {
    const { meta, xaxis } = figure.layout;
    if (meta?.fields && status) {
      const { fields } = status;
      const [x, y] = meta.fields.map((key) => [fields[key].number]);
      const marker = {
        symbol: "star",
        size: 16,
        color: "#fff",
        line: { color: "#000", width: 1.5 },
      };
      return {
        ...figure,
        data: [
          ...figure.data,
          {
            type: "scatter",
            mode: "markers",
            name: "This design",
            x,
            y,
            marker,
            hoverinfo: "skip",
          },
        ],
      };
    }
    const zoom = zooms.get(familyOf(figure));
    if (!zoom || !(meta?.againstRange || zoom.home === JSON.stringify(xaxis.range))) return figure;
    return { ...figure, layout: { ...figure.layout, xaxis: { ...xaxis, range: zoom.range } } };
  }

  /** @type {(element: HTMLElement, figure: Figure) => Chart} */
  function newChart(element, figure) {
    const legendBox = document.createElement("div");
    const plot = /** @type {Plot} */ (/** @type {HTMLElement} */ (document.createElement("div")));
    element.replaceChildren(legendBox, plot);
    const chart = { element, legendBox, plot, figure };
    drawnIn.set(element, chart);
    return chart;
  }

  /** @type {typeof Retrolink.charts.draw} */
  function draw(element, figure) {
    // Read before anything changes, since reading it afterwards would force a layout.
    const width = element.clientWidth;
    // The Overview's style sheet sizes its four charts, so that they fit on one screen.
    const room = Number.parseFloat(getComputedStyle(element).getPropertyValue("--chart-height"));
    const fresh = !drawnIn.has(element);
    const chart = drawnIn.get(element) ?? newChart(element, figure);
    chart.figure = figure;
    const whole = asShown(figure);
    legend.fill(chart.legendBox, whole, () => draw(element, chart.figure));
    const height = room
      ? Math.max(room - chart.legendBox.clientHeight, LEAST_HEIGHT_PX)
      : undefined;
    const visible = legend.withoutHidden(chart.legendBox, whole);
    const { data, layout } = theme.forScreen(visible, width, height);
    // Plotly's own reset returns to the span first drawn, which may have been a shared zoom.
    const doubleClick = familyOf(figure) ? false : "reset";
    const drawn = Plotly.react(chart.plot, data, layout, { ...CONFIG, doubleClick });
    if (fresh) listen(chart);
    markDesign(chart);
    return drawn;
  }

  /** @param {HTMLElement} element */
  function shown(element) {
    const chart = drawnIn.get(element);
    return chart && legend.withoutHidden(chart.legendBox, asShown(chart.figure));
  }

  /** @type {typeof Retrolink.charts.zoomOf} */
  function zoomOf(element) {
    const chart = drawnIn.get(element);
    if (!chart) return {};
    const [x, y] = /** @type {const} */ (["xaxis", "yaxis"]).map((name) => {
      const { range, autorange } = chart.plot.layout[name];
      const isHome = JSON.stringify(range) === JSON.stringify(chart.figure.layout[name].range);
      return autorange || isHome ? undefined : range;
    });
    return { x, y };
  }

  /** @param {HTMLElement} element */
  function clear(element) {
    const chart = drawnIn.get(element);
    // Later, since Plotly fails if a plot is purged while it is still drawing.
    if (chart) setTimeout(Plotly.purge, 2000, chart.plot);
    drawnIn.delete(element);
  }

  /** @param {(chart: Chart) => unknown} wanted */
  function redraw(wanted = () => true) {
    for (const chart of charts()) if (wanted(chart)) draw(chart.element, chart.figure);
  }

  /** @param {Status} next */
  function follow(next) {
    const isNewSpan = next.valid && `${next.span_km}` !== `${status?.span_km}`;
    if (next.valid) status = next;
    // A zoom may lie wholly outside a new span.
    if (isNewSpan && zooms.delete("range")) redraw(({ figure }) => familyOf(figure) === "range");
    markRange();
    redraw(({ figure }) => figure.layout.meta?.fields);
  }

  let resizing = 0;
  new ResizeObserver(() => {
    clearTimeout(resizing);
    resizing = setTimeout(
      () => redraw(({ element, plot }) => plot.layout.width !== element.clientWidth),
      80,
    );
  }).observe(dom.find("main", Element));

  return {
    draw,
    clear,
    redraw,
    follow,
    inView,
    selectRange,
    markRange,
    markTime(timeMs) {
      for (const { plot, figure } of charts())
        if (familyOf(figure) === "span") placeLine(plot, "cursor-line", timeMs);
    },
    onTimeCursor: (listener) => timeListeners.push(listener),
    shown,
    linear,
    valueAt,
    zoomTo,
    zoomOf,
    homeOf: (element) => drawnIn.get(element)?.figure.layout.xaxis.range,
    DOUBLE_CLICK_MS,
    designKm: () => status?.design_km,
  };
})();
