// A chart as CSV: the series that are shown, within the zoom if there is one.
Retrolink.csv = (() => {
  const { charts } = Retrolink;
  /** @typedef {Coordinate | null | undefined} Cell */
  /** @typedef {Map<string, Cell>} Row */

  /** @param {Cell} value */
  function cell(value) {
    if (typeof value !== "string") return value ?? "";
    // A spreadsheet would run text that starts like a formula.
    return `"${(/^\s*[=+\-@]/.test(value) ? `'${value}` : value).replaceAll('"', '""')}"`;
  }

  /** @param {Axis} axis */
  const titleOf = (axis) => axis.title.text.replace(/<sub>(.*?)<\/sub>/, "_$1") || "Item";

  /** @type {(value: Cell, axis: Axis, zoom?: Coordinate[]) => boolean} */
  function isWithin(value, axis, zoom) {
    if (!zoom) return true;
    if (value == null) return false;
    // Plotly gives a zoom in places along a list of names, and in decades on a log axis.
    let place = axis.categoryarray?.indexOf(`${value}`) ?? charts.linear(value);
    if (axis.type === "log") place = Math.log10(place);
    const ends = zoom.map(charts.linear);
    return place >= Math.min(...ends) && place <= Math.max(...ends);
  }

  /**
   * A line in time, with a point wherever it crosses an end of the zoom. A window or a gap has
   * points only at its own ends, and both may be out of sight.
   * @type {(trace: Trace, zoom: Coordinate[]) => Trace}
   */
  function withZoomEnds(trace, zoom) {
    const [start, stop] = zoom.map(charts.linear);
    const points = trace.x.flatMap((x, i) => {
      const [y, nextX, nextY] = [trace.y[i], trace.x[i + 1], trace.y[i + 1]];
      if (x == null || y == null || nextX == null || nextY == null) return [{ x, y }];
      const [from, to] = [charts.linear(x), charts.linear(nextX)];
      /** @param {number} ms */
      function yAt(ms) {
        // A row of the timeline has a name for its y, which cannot be interpolated.
        if (y === nextY) return y;
        const fraction = (ms - from) / (to - from);
        return Number((Number(y) + (Number(nextY) - Number(y)) * fraction).toPrecision(6));
      }
      const crossings = [Math.ceil(start), Math.floor(stop)]
        .filter((ms) => from < ms && ms < to)
        .map((ms) => ({ x: new Date(ms).toISOString().slice(0, -1), y: yAt(ms) }));
      return [{ x, y }, ...crossings];
    });
    return { ...trace, x: points.map(({ x }) => x), y: points.map(({ y }) => y) };
  }

  /** @type {(trace: Trace, layout: Layout, zoom: Zoom) => Row[]} */
  function rowsOf(trace, { xaxis, yaxis, yaxis2, yaxis3 }, zoom) {
    const ownY = { y2: yaxis2, y3: yaxis3 }[`${trace.yaxis}`] ?? yaxis;
    /** @type {(x: Cell, y: Cell, more: Array<[string | undefined, Cell]>) => Row[]} */
    function row(x, y, more) {
      // A bar reaches from zero, so some of it shows whatever the zoom along it.
      const along = trace.type === "bar" && (trace.orientation === "h" ? "x" : "y");
      const showsX = along === "x" || isWithin(x, xaxis, zoom.x);
      const showsY = along === "y" || ownY !== yaxis || isWithin(y, yaxis, zoom.y);
      if (x == null || !showsX || !showsY) return [];
      /** @type {Row} */
      const cells = new Map([["Series", trace.meta?.name ?? trace.name]]);
      cells.set(titleOf(xaxis), x).set(titleOf(ownY), y);
      for (const [name, value] of more) if (name && value != null) cells.set(name, value);
      return [cells];
    }
    if (trace.z)
      return trace.z.flatMap((line, j) =>
        line.flatMap((z, i) =>
          row(trace.x[i], trace.y[j], [[trace.meta?.customColumn ?? "Value", z]]),
        ),
      );
    return trace.x.flatMap((x, i) => {
      const [y, bars] = [trace.y[i], trace.error_y];
      /** @param {number} offset */
      const end = (offset) => Number((Number(y) + offset).toPrecision(7));
      return row(x, y, [
        [trace.meta?.customColumn, trace.customdata?.[i]],
        ["95% low", bars && end(-bars.arrayminus[i])],
        ["95% high", bars && end(bars.array[i])],
      ]);
    });
  }

  /** @type {(figure: Figure, zoom: Zoom) => Cell[][]} */
  function tableOf({ data, layout }, zoom) {
    if (layout.meta?.wholeTable) {
      const [header, ...rows] = layout.meta.wholeTable;
      const isShown = (/** @type {Cell} */ x) =>
        typeof x !== "number" || isWithin(x, layout.xaxis, zoom.x);
      return [header, ...rows.filter(([x]) => isShown(x))];
    }
    if (layout.meta?.table) {
      const [header, ...rows] = layout.meta.table;
      const drawn = new Set(data.flatMap(({ y }) => y));
      const shown = rows.filter(
        ([name]) => drawn.has(name) && isWithin(name, layout.yaxis, zoom.y),
      );
      return [header, ...shown];
    }
    const times = layout.xaxis.type === "date" && zoom.x;
    const rows = data
      .map((trace) => (times && trace.type !== "bar" ? withZoomEnds(trace, times) : trace))
      .flatMap((trace) => rowsOf(trace, layout, zoom));
    const header = new Set(["Series", titleOf(layout.xaxis), titleOf(layout.yaxis)]);
    for (const row of rows) for (const name of row.keys()) header.add(name);
    return [[...header], ...rows.map((row) => [...header].map((name) => row.get(name)))];
  }

  return {
    of: (figure, zoom) =>
      tableOf(figure, zoom)
        .map((row) => `${row.map(cell).join(",")}\r\n`)
        .join(""),
  };
})();
