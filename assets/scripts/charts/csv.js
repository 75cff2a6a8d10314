// A chart as CSV: the series that are shown, within the zoom if there is one.

import { isWithin, pointsWithin, yAxisOf } from "./axes.js";

// A curve with more points than this in sight needs none added at the edges of the zoom.
const FEW_POINTS = 4;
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

/**
 * A limit, a window or a gap has points only at its own ends, which may all be out of sight. So
 * such a line also has a point wherever it crosses an edge of the zoom.
 * @type {(trace: Trace, layout: Layout, zoom: Zoom) => TracePoint[]}
 */
function pointsOf(trace, layout, zoom) {
  const points = pointsWithin(trace, layout, zoom);
  const own = points.filter(({ index }) => index !== undefined);
  return own.length > FEW_POINTS && layout.xaxis.type !== "date" ? own : points;
}

/** @type {(trace: Trace, layout: Layout, zoom: Zoom) => Row[]} */
function rowsOf(trace, layout, zoom) {
  const { xaxis, yaxis } = layout;
  /** @type {(x: Cell, y: Cell, more: Array<[string | undefined, Cell]>) => Row} */
  function row(x, y, more) {
    /** @type {Row} */
    const cells = new Map([["Series", trace.meta?.name ?? trace.name]]);
    cells.set(titleOf(xaxis), x).set(titleOf(yAxisOf(trace, layout)), y);
    for (const [name, value] of more) if (name && value != null) cells.set(name, value);
    return cells;
  }
  if (trace.z)
    return trace.z.flatMap((line, j) =>
      line.flatMap((z, i) => {
        const [x, y] = [trace.x[i], trace.y[j]];
        const isShown = isWithin(x, xaxis, zoom.x) && isWithin(y, yaxis, zoom.y);
        return isShown ? [row(x, y, [[trace.meta?.customColumn ?? "Value", z]])] : [];
      }),
    );
  return pointsOf(trace, layout, zoom).map(({ x, y, index }) => {
    if (index === undefined) return row(x, y, []);
    const bars = trace.error_y;
    /** @param {number} offset */
    const end = (offset) => Number((Number(y) + offset).toPrecision(7));
    return row(x, y, [
      [trace.meta?.customColumn, trace.customdata?.[index]],
      ["95% low", bars && end(-bars.arrayminus[index])],
      ["95% high", bars && end(bars.array[index])],
    ]);
  });
}

/**
 * A sweep's rows within the zoom, with a column for each limit.
 * @type {(table: Cell[][], figure: Figure, zoom: Zoom) => Cell[][]}
 */
function sweepTable([header, ...rows], { data, layout: { xaxis } }, zoom) {
  const limits = data.filter(({ meta }) => meta?.isLimit);
  const shown = rows.flatMap((row, index) => {
    // Values that are not all numbers are evenly spaced.
    const place = xaxis.ticktext ? index : Number(Number(row[0]).toPrecision(7));
    const levels = limits.map(({ x, y }) => y[x.indexOf(place)]);
    return isWithin(place, xaxis, zoom.x) ? [[...row, ...levels]] : [];
  });
  return [[...header, ...limits.map(({ name }) => name)], ...shown];
}

/** @type {(figure: Figure, zoom: Zoom) => Cell[][]} */
function tableOf({ data, layout }, zoom) {
  if (layout.meta?.wholeTable) return sweepTable(layout.meta.wholeTable, { data, layout }, zoom);
  if (layout.meta?.table) {
    const [header, ...rows] = layout.meta.table;
    const drawn = new Set(data.flatMap(({ y }) => y));
    const shown = rows.filter(([name]) => drawn.has(name) && isWithin(name, layout.yaxis, zoom.y));
    return [header, ...shown];
  }
  const rows = data.flatMap((trace) => rowsOf(trace, layout, zoom));
  const header = new Set(["Series", titleOf(layout.xaxis), titleOf(layout.yaxis)]);
  for (const row of rows) for (const name of row.keys()) header.add(name);
  return [[...header], ...rows.map((row) => [...header].map((name) => row.get(name)))];
}

/** @type {(figure: Figure, zoom: Zoom) => string} */
export const of = (figure, zoom) =>
  tableOf(figure, zoom)
    .map((row) => `${row.map(cell).join(",")}\r\n`)
    .join("");
