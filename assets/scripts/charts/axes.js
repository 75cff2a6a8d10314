// Where values lie along a figure's axes, and which part of a series a zoom shows.

/** @typedef {Array<{ name: "x" | "y", axis: Axis, ends: number[] }>} Bounds */

/**
 * A range as it is, and a time in milliseconds. Plotly leaves off a time's trailing zeros.
 * @param {Coordinate} x
 */
export function linear(x) {
  if (typeof x === "number") return x;
  const [year, month, day, hour = 0, minute = 0, second = 0] = x.split(/[-T :]/).map(Number);
  return Date.UTC(year, month - 1, day, hour, minute) + 1000 * second;
}

/**
 * Plotly gives a zoom in places along a list of names, and in decades on a log axis.
 * @type {(value: Coordinate | null, axis: Axis) => number}
 */
function placeOf(value, axis) {
  if (value == null) return Number.NaN;
  const place = axis.categoryarray?.indexOf(`${value}`) ?? linear(value);
  return axis.type === "log" ? Math.log10(place) : place;
}

/** @type {(value: Coordinate | null, axis: Axis, range?: Coordinate[]) => boolean} */
export function isWithin(value, axis, range) {
  if (!range) return true;
  const [place, ends] = [placeOf(value, axis), range.map(linear)];
  return place >= Math.min(...ends) && place <= Math.max(...ends);
}

/** @type {(from: Coordinate | null, to: Coordinate | null, fraction: number, axis: Axis) => Coordinate | null} */
function between(from, to, fraction, axis) {
  // A row of the timeline has a name for its y, which cannot be interpolated.
  if (from === to) return from;
  const place = (1 - fraction) * placeOf(from, axis) + fraction * placeOf(to, axis);
  if (axis.type === "date") return new Date(Math.round(place)).toISOString().slice(0, -1);
  return Number((axis.type === "log" ? 10 ** place : place).toPrecision(7));
}

/**
 * The fractions of the way from one point to the next at which a line enters or leaves the
 * bounds. This is the clipping of Liang and Barsky.
 * @type {(trace: Trace, index: number, bounds: Bounds) => number[]}
 */
function crossingsAfter(trace, index, bounds) {
  let [enters, leaves] = [0, 1];
  for (const { name, axis, ends } of bounds) {
    const [from, to] = [index, index + 1].map((at) => placeOf(trace[name][at], axis));
    const fractions = ends.map((end) => (end - from) / (to - from));
    enters = Math.max(enters, Math.min(...fractions));
    leaves = Math.min(leaves, Math.max(...fractions));
  }
  return enters < leaves ? [enters, leaves].filter((one) => one > 0 && one < 1) : [];
}

/** @type {(trace: Trace, layout: Layout) => Axis} */
export const yAxisOf = (trace, { yaxis, yaxis2, yaxis3, yaxis4 }) =>
  ({ y2: yaxis2, y3: yaxis3, y4: yaxis4 })[`${trace.yaxis}`] ?? yaxis;

/** @type {(trace: Trace, layout: Layout, zoom: Zoom) => TracePoint[]} */
export function pointsWithin(trace, layout, zoom) {
  const axes = { x: layout.xaxis, y: yAxisOf(trace, layout) };
  const ranges = { x: zoom.x, y: axes.y === layout.yaxis ? zoom.y : undefined };
  // A bar reaches from zero, so some of it shows whatever the zoom along it.
  if (trace.type === "bar") ranges[trace.orientation === "h" ? "x" : "y"] = undefined;
  /** @type {Bounds} */
  const bounds = /** @type {const} */ (["x", "y"]).map((name) => ({
    name,
    axis: axes[name],
    ends: ranges[name]?.map(linear) ?? [-Infinity, Infinity],
  }));
  return trace.x.flatMap((x, index) => {
    const y = trace.y[index];
    const isShown = x != null && isWithin(x, axes.x, ranges.x) && isWithin(y, axes.y, ranges.y);
    const fractions = trace.mode?.includes("lines") ? crossingsAfter(trace, index, bounds) : [];
    const crossings = fractions.map((fraction) => ({
      x: between(x, trace.x[index + 1], fraction, axes.x),
      y: between(y, trace.y[index + 1], fraction, axes.y),
    }));
    return isShown ? [{ x, y, index }, ...crossings] : crossings;
  });
}
