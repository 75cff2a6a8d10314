// Legends in HTML: they wrap on a narrow screen, cover no data, and spare Plotly a second layout.

/** @type {WeakMap<Element, Set<string>>} */
const hiddenGroups = new WeakMap();

/** @param {Trace} trace */
const groupOf = (trace) => trace.legendgroup ?? trace.name;
/** @param {Trace} trace */
const labelOf = ({ meta, type, name }) =>
  meta?.legend ?? (type === "contour" ? name : (meta?.name ?? name));

/** @param {Trace} trace */
function swatchOf({ type, line, marker, fillcolor }) {
  const swatch = document.createElement("i");
  /** @type {(className: string, colour?: string) => void} */
  const paint = (className, colour = "") => {
    swatch.className = className;
    swatch.style.color = colour;
  };
  if (type === "heatmap") paint("shades");
  else if (fillcolor && !line?.width) paint("area", fillcolor);
  else if (line) paint(line.dash ?? "solid", line.color);
  else if (marker?.color === "var(--card)") paint("ring");
  else paint(`${type === "bar" ? "bar" : "marker"} ${marker?.symbol ?? ""}`, marker?.color);
  return swatch;
}

/**
 * A click on an entry hides its series, with that series' Monte Carlo points.
 * @type {(legend: Element, figure: Figure, redraw: () => void) => void}
 */
export function fill(legend, { data, layout }, redraw) {
  legend.className = "legend";
  const hidden = hiddenGroups.get(legend) ?? new Set();
  hiddenGroups.set(legend, hidden);
  const named = data.filter(
    (trace) => trace.showlegend !== false && (trace.type !== "heatmap" || trace.meta?.legend),
  );
  // The title names a single curve, but a single mark on a map still needs its label.
  const isSingleCurve = named.length === 1 && data.every(({ type }) => type !== "heatmap");
  const listed = layout.showlegend && !isSingleCurve ? named : [];
  if (isSingleCurve) hidden.clear();
  listed.sort((a, b) => Number(Boolean(a.meta?.legend)) - Number(Boolean(b.meta?.legend)));
  const entries = listed.map((trace) => {
    const entry = document.createElement(trace.meta?.legend ? "span" : "button");
    entry.append(swatchOf(trace), labelOf(trace));
    if (trace.meta?.legend) return entry;
    entry.setAttribute("aria-pressed", `${!hidden.has(groupOf(trace))}`);
    entry.addEventListener("click", () => {
      if (!hidden.delete(groupOf(trace))) hidden.add(groupOf(trace));
      redraw();
    });
    return entry;
  });
  const focused = [...legend.children].findIndex((entry) => entry.contains(document.activeElement));
  legend.replaceChildren(...entries);
  entries[focused]?.focus();
}

/** @type {(legend: Element, figure: Figure) => Figure} */
export const withoutHidden = (legend, figure) => ({
  ...figure,
  data: figure.data.filter((trace) => !hiddenGroups.get(legend)?.has(groupOf(trace))),
});
