// Remembers every zoom. Figures of one family, such as those against range, share that of x.

import * as axes from "./axes.js";

/**
 * By family: the zoom, the figure's span with no zoom, and the view in which it was made.
 * @type {Map<string, { range: Coordinate[], home: string, view: string }>}
 */
const shared = new Map();
/**
 * What a figure shares with no other. It lasts until an edit brings a new figure.
 * @type {WeakMap<Figure, Zoom>}
 */
const own = new WeakMap();

/** @type {(figure: Figure) => string} */
export const familyOf = ({ layout }) =>
  layout.meta?.againstRange ? "range" : (layout.meta?.againstTime ?? "");

/** @type {(figure: Figure, range: Coordinate[]) => boolean} */
const hasDataWithin = ({ data, layout }, range) =>
  data.some(
    (trace) =>
      !trace.meta?.isLimit &&
      axes.pointsWithin(trace, layout, { x: range, y: layout.yaxis.range }).length,
  );

/**
 * A zoom in time is for the figures with the same span. One in range is for every page, whose
 * spans differ, so a figure takes the part that it has, unless that would leave it blank.
 * @type {(view: string, figure: Figure) => Coordinate[] | undefined}
 */
function sharedWith(view, figure) {
  const [zoom, home = []] = [shared.get(familyOf(figure)), figure.layout.xaxis.range];
  if (!zoom) return;
  if (familyOf(figure) !== "range") return zoom.home === `${home}` ? zoom.range : undefined;
  const start = Math.max(Number(zoom.range[0]), Number(home[0]));
  const stop = Math.min(Number(zoom.range[1]), Number(home[1]));
  if (start >= stop || `${[start, stop]}` === `${home}`) return;
  if (view === zoom.view || hasDataWithin(figure, [start, stop])) return [start, stop];
}

/** @type {(view: string, figure: Figure) => Zoom} */
export const of = (view, figure) => ({ x: sharedWith(view, figure), ...own.get(figure) });

/** @type {(view: string, figure: Figure, zoom: Zoom) => void} */
export function set(view, figure, { x, y }) {
  const family = familyOf(figure);
  if (x && family) shared.set(family, { range: x, home: `${figure.layout.xaxis.range}`, view });
  own.set(figure, { ...own.get(figure), ...(x && !family && { x }), ...(y && { y }) });
}

/** @type {(figure: Figure) => void} */
export function reset(figure) {
  shared.delete(familyOf(figure));
  own.delete(figure);
}

/** @type {(figure: Figure, zoom: Zoom) => Figure} */
export function applied(figure, { x, y }) {
  const layout = { ...figure.layout };
  if (x) layout.xaxis = { ...layout.xaxis, range: x, autorange: false };
  if (y) layout.yaxis = { ...layout.yaxis, range: y, autorange: false };
  return { ...figure, layout };
}

/** @param {string} family */
export const forget = (family) => shared.delete(family);
