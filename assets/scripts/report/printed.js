// Draws the report's charts, and fits its summary and its specification to one sheet each.
// The report embeds this module, so it imports nothing, and is handed the theme's `forPaper`.

/** @typedef {typeof import("../charts/theme.js").forPaper} ForPaper */
// What fits within the margins of both A4 and US Letter.
const SHEET_PX = 950;
const SUMMARY_CHART = "summary-chart";
const [LEAST_CHART_PX, MOST_CHART_PX] = [110, 300];
const [LARGEST_ZOOM, SMALLEST_ZOOM, ZOOM_STEP] = [1, 0.6, 0.02];
// A chart cannot be split, so a taller one could leave much of the sheet before it blank.
// One with three plots, or with figures beside its rows, needs more or its labels would overlap.
const [TALLEST_CHART_PX, TALLEST_CROWDED_PX] = [370, 450];
const [CHART_SCALE, FONT_PX] = [0.8, 9.5];

/**
 * Shrinks a page until it fits, and returns the height that is then left for its chart.
 * @type {(sheet: HTMLElement, content: HTMLElement, chart: HTMLElement | null) => number}
 */
function fit(sheet, content, chart) {
  if (chart) chart.style.height = `${LEAST_CHART_PX}px`;
  let zoom = LARGEST_ZOOM + ZOOM_STEP;
  do {
    zoom -= ZOOM_STEP;
    content.style.zoom = `${zoom}`;
  } while (sheet.offsetHeight > SHEET_PX && zoom > SMALLEST_ZOOM);
  const sparePx = Math.max(SHEET_PX - sheet.offsetHeight, 0) / zoom;
  const heightPx = Math.floor(Math.min(LEAST_CHART_PX + sparePx, MOST_CHART_PX));
  if (chart) chart.style.height = `${heightPx}px`;
  return heightPx;
}

/** @type {(figures: Record<string, Figure>, designKm: number, forPaper: ForPaper) => void} */
export function layOut(figures, designKm, forPaper) {
  const sheet = document.getElementById("summary");
  if (!(sheet?.firstElementChild instanceof HTMLElement)) return;
  const heightPx = fit(sheet, sheet.firstElementChild, document.getElementById(SUMMARY_CHART));
  const limits = document.getElementById("specification-page");
  if (limits?.firstElementChild instanceof HTMLElement) fit(limits, limits.firstElementChild, null);
  for (const [id, figure] of Object.entries(figures)) {
    const element = document.getElementById(id);
    if (!element) continue;
    const { data, layout } = forPaper(figure, designKm, element.clientWidth);
    const isCrowded = layout.meta?.roomOnRight || layout.yaxis3;
    const tallestPx = isCrowded ? TALLEST_CROWDED_PX : TALLEST_CHART_PX;
    layout.height = Math.min(CHART_SCALE * layout.height, tallestPx);
    layout.font.size = FONT_PX;
    for (const label of layout.annotations ?? []) label.font = { ...label.font, size: FONT_PX };
    if (id === SUMMARY_CHART)
      Object.assign(layout, { height: heightPx, margin: { ...layout.margin, t: 22, b: 22 } });
    Plotly.react(element, data, layout, { staticPlot: true });
  }
}
