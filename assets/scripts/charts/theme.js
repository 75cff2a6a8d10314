// Gives a plain figure the page's colours and type.
// The report embeds this module, so it imports nothing.

const HEIGHT = 290;
const AXES = /** @type {const} */ (["xaxis", "yaxis", "yaxis2", "yaxis3", "yaxis4"]);

/** @type {(node: unknown, style: CSSStyleDeclaration) => unknown} */
function resolveColours(node, style) {
  if (Array.isArray(node)) {
    return typeof node[0] === "object" && node[0]
      ? node.map((n) => resolveColours(n, style))
      : node;
  }
  if (!node || typeof node !== "object") return node;
  /** @type {Record<string, unknown>} */
  const resolved = {};
  for (const [key, value] of Object.entries(node)) {
    const variable = /color$/.test(key) && /^var\((--[\w-]+)\)$/.exec(value);
    resolved[key] = variable
      ? style.getPropertyValue(variable[1]).trim()
      : resolveColours(value, style);
  }
  return resolved;
}

/** @type {(figure: Figure, width: number, height?: number) => Figure<StyledLayout>} */
export function forScreen(figure, width, height) {
  const style = getComputedStyle(document.documentElement);
  const { meta, yaxis, yaxis2 } = figure.layout;
  // Charts against time line up under one whose rows have names, unless the screen is narrow.
  const roomForNames = meta?.againstTime && (width > 560 || yaxis.categoryarray);
  /** @type {StyledLayout} */
  const layout = {
    width,
    height: height ?? meta?.height ?? HEIGHT,
    margin: {
      l: roomForNames ? 124 : 66,
      r: meta?.roomOnRight ?? (yaxis2?.overlaying ? 62 : 24),
      t: 8,
      b: meta?.againstTime ? 60 : 42,
    },
    font: { family: style.fontFamily, size: 12, color: "var(--ink)" },
    paper_bgcolor: "var(--card)",
    plot_bgcolor: "var(--card)",
    hovermode: "x unified",
    hoverdistance: figure.layout.hovermode ? 30 : -1,
    hoverlabel: {
      bgcolor: "var(--card)",
      bordercolor: "var(--line)",
      font: { color: "var(--ink)" },
      namelength: 44,
    },
    ...figure.layout,
    showlegend: false,
  };
  for (const name of AXES) {
    if (!layout[name]) continue;
    layout[name] = {
      gridcolor: "var(--grid)",
      zerolinecolor: "var(--line)",
      spikecolor: "var(--muted)",
      spikethickness: 1,
      ticks: "",
      ticklabelstandoff: 4,
      // Measuring every label takes a fifth of a redraw, and only dates outgrow the margin.
      ticklabeloverflow: layout[name].type === "date" ? "hide past div" : "allow",
      hoverformat: layout[name].type === "date" ? "%d %b %H:%M:%S" : ".4~g",
      exponentformat: "e",
      // Plotly would give a linear axis one exponent for all its labels, as in 0.2e+4.
      tickformat: layout[name].type === "log" || layout[name].type === "date" ? "" : ".7~g",
      automargin: Boolean(layout[name].categoryarray),
      ...structuredClone(layout[name]),
      title: { standoff: 8, ...layout[name].title },
    };
  }
  if (layout.meta?.againstTime)
    Object.assign(layout.xaxis, { tickangle: 0, nticks: width < 420 ? 3 : 0 });
  return /** @type {Figure<StyledLayout>} */ (resolveColours({ data: figure.data, layout }, style));
}

/**
 * On screen the legend and the design range lie outside the figure; on paper they are part of it.
 * @type {(figure: Figure, designKm: number | undefined, width: number) => Figure<StyledLayout>}
 */
export function forPaper(figure, designKm, width) {
  const styled = forScreen(figure, width);
  styled.layout.showlegend = figure.layout.showlegend;
  styled.layout.legend = {
    orientation: "h",
    x: 0,
    y: 1.02,
    yanchor: "bottom",
    traceorder: "normal",
    maxheight: 0.5,
  };
  styled.layout.height += 50;
  for (const trace of styled.data) if (trace.type === "heatmap") trace.showscale = true;
  if (figure.layout.meta?.againstRange) {
    const line = { color: styled.layout.font.color, width: 1, dash: "dot" };
    const place = { x0: designKm, x1: designKm, yref: "paper", y0: 0, y1: 1 };
    styled.layout.shapes = [
      { type: "line", ...place, line, name: "Design range", showlegend: true },
    ];
  }
  return styled;
}

/** @type {<T>(node: T) => T} */
export const coloured = (node) =>
  /** @type {typeof node} */ (resolveColours(node, getComputedStyle(document.documentElement)));
