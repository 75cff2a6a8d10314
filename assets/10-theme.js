// Gives a plain figure the page's colours and type. The report uses this file too.
(window.Retrolink ??= {}).theme = (() => {
  const HEIGHT = 320;

  function resolveColours(node, style) {
    if (Array.isArray(node)) {
      return typeof node[0] === "object" && node[0] ? node.map((n) => resolveColours(n, style)) : node;
    }
    if (!node || typeof node !== "object") return node;
    const resolved = {};
    for (const [key, value] of Object.entries(node)) {
      const variable = /color$/.test(key) && /^var\((--[\w-]+)\)$/.exec(value);
      resolved[key] = variable ? style.getPropertyValue(variable[1]).trim() : resolveColours(value, style);
    }
    return resolved;
  }

  function forScreen(figure, width) {
    const style = getComputedStyle(document.documentElement);
    const layout = {
      width,
      height: (figure.layout.meta?.height ?? HEIGHT) + (width < 420 ? 40 : 0),
      margin: { l: 58, r: figure.layout.yaxis2 ? 58 : 14, t: 34, b: 44 },
      font: { family: style.fontFamily, size: 12, color: "var(--ink)" },
      paper_bgcolor: "var(--card)",
      plot_bgcolor: "var(--card)",
      hovermode: "x unified",
      hoverdistance: figure.layout.hovermode ? 30 : -1,
      hoverlabel: { bgcolor: "var(--card)", bordercolor: "var(--line)", font: { color: "var(--ink)" }, namelength: 44 },
      legend: { orientation: "h", x: 0, xref: "container", y: 1.01, yanchor: "bottom", font: { size: 11.5 }, tracegroupgap: 0, traceorder: "normal", maxheight: 0.45 },
      ...figure.layout,
    };
    for (const name of ["xaxis", "yaxis", "yaxis2"]) {
      if (!layout[name]) continue;
      layout[name] = {
        gridcolor: "var(--grid)",
        zerolinecolor: "var(--line)",
        spikecolor: "var(--muted)",
        spikethickness: 1,
        hoverformat: layout[name].type === "date" ? "%d %b %H:%M:%S" : ".4~g",
        exponentformat: "power",
        automargin: name !== "xaxis",
        ...structuredClone(layout[name]),
        title: { standoff: 8, ...layout[name].title },
      };
    }
    return resolveColours({ data: figure.data, layout }, style);
  }

  // On screen the design range is an overlay; on paper it has to be part of the figure.
  function forPaper(figure, designKm, width) {
    const styled = forScreen(figure, width);
    if (figure.layout.meta?.againstRange) {
      const line = { color: styled.layout.font.color, width: 1, dash: "dot" };
      const place = { x0: designKm, x1: designKm, yref: "paper", y0: 0, y1: 1 };
      styled.layout.shapes = [{ type: "line", ...place, line, name: "Design range", showlegend: true }];
    }
    return styled;
  }

  return { forScreen, forPaper };
})();
