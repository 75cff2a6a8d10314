// Legends in HTML: they wrap on a narrow screen, cover no data, and spare Plotly a second layout.
Retrolink.legend = (() => {
  const groupOf = (trace) => trace.legendgroup ?? trace.name;
  const labelOf = (trace) => trace.meta?.legend ?? (trace.type === "contour" ? trace.name : trace.meta?.name ?? trace.name);

  function swatchOf(trace) {
    const swatch = document.createElement("i");
    const { line, marker } = trace;
    if (trace.fillcolor && !line.width) Object.assign(swatch, { className: "area" }).style.color = trace.fillcolor;
    else if (line) Object.assign(swatch, { className: line.dash ?? "solid" }).style.color = line.color;
    else if (marker.color === "var(--card)") swatch.className = "ring";
    else Object.assign(swatch, { className: `${trace.type === "bar" ? "bar" : "marker"} ${marker.symbol ?? ""}` }).style.color = marker.color;
    return swatch;
  }

  // A click on an entry hides its series, with that series' Monte Carlo points.
  function fill(legend, { data, layout }, redraw) {
    legend.className = "legend";
    legend.hiddenGroups ??= new Set();
    const listed = layout.showlegend ? data.filter((trace) => trace.showlegend !== false && trace.type !== "heatmap") : [];
    listed.sort((a, b) => Boolean(a.meta?.legend) - Boolean(b.meta?.legend));
    const entries = listed.map((trace) => {
      const entry = document.createElement(trace.meta?.legend ? "span" : "button");
      entry.append(swatchOf(trace), labelOf(trace));
      if (trace.meta?.legend) return entry;
      entry.setAttribute("aria-pressed", !legend.hiddenGroups.has(groupOf(trace)));
      entry.addEventListener("click", () => {
        if (!legend.hiddenGroups.delete(groupOf(trace))) legend.hiddenGroups.add(groupOf(trace));
        redraw();
      });
      return entry;
    });
    const focused = [...legend.children].indexOf(document.activeElement);
    legend.replaceChildren(...entries);
    entries[focused]?.focus();
  }

  const withoutHidden = (legend, figure) => ({
    ...figure,
    data: figure.data.filter((trace) => !legend.hiddenGroups.has(groupOf(trace))),
  });

  return { fill, withoutHidden };
})();
