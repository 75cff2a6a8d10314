// Shows a scene in its view. A span's scene follows the charts' time cursor, and has a slider too.

import * as axes from "../charts/axes.js";
import * as charts from "../charts/charts.js";
import * as theme from "../charts/theme.js";
import * as dom from "../core/dom.js";
import * as figures from "./figures.js";
import * as geometry from "./geometry.js";

const HEIGHT_PX = 290;
/**
 * `eye` is set once the user has turned the picture, which then no longer follows the pair.
 * @typedef {{ scene: OrbitScene, timeS: number, eye?: Vector, isDue: boolean, wasLost: boolean,
 *   resets: number, surface?: Surface, box: HTMLElement, key: HTMLElement, close: HTMLInputElement,
 *   slider: HTMLInputElement, caption: HTMLElement, resetButton: HTMLElement }} Shown
 * @typedef {{ plot: Plot, hasWebGl: boolean, drawn: Promise<unknown> }} Surface
 */
/** @type {Map<HTMLElement, Shown>} */
const shownIn = new Map();

/** @param {OrbitScene} scene */
const startMs = ({ clock }) => (clock ? axes.linear(clock.start_utc) : 0);

/** @type {(label: string, colour: string) => HTMLElement} */
function keyEntry(label, colour) {
  const [entry, swatch] = [document.createElement("span"), document.createElement("i")];
  swatch.style.color = colour;
  entry.append(swatch, label);
  return entry;
}

/**
 * Plotly has no public way to its WebGL context.
 * @param {Plot} plot
 */
const rendererOf = (plot) => plot._fullLayout?.scene?._scene?.glplot;

/**
 * A browser allows only a few contexts, and is slow to see that one is no longer used.
 * @param {WebGLRenderingContext | null} [context]
 */
const giveUp = (context) => context?.getExtension("WEBGL_lose_context")?.loseContext();

function offersWebGl() {
  const context = document.createElement("canvas").getContext("webgl");
  giveUp(context);
  return Boolean(context);
}

/** @type {(shown: Shown, hasWebGl: boolean) => Surface} */
function newSurface(shown, hasWebGl) {
  const plot = /** @type {Plot} */ (/** @type {HTMLElement} */ (document.createElement("div")));
  plot.addEventListener("webglcontextlost", () => plot.isConnected && recover(shown), true);
  dom.find(".scene", Element, shown.box).replaceChildren(plot);
  return { plot, hasWebGl, drawn: Promise.resolve() };
}

/** @param {Shown} shown */
async function release({ surface }) {
  if (!surface) return;
  surface.plot.remove();
  // Plotly fails if it is purged while it draws.
  await Promise.allSettled([surface.drawn]);
  const context = rendererOf(surface.plot)?.gl;
  Plotly.purge(surface.plot);
  giveUp(context);
}

/** @param {Shown} shown */
function recover(shown) {
  release(shown);
  // A context that is lost twice would go on being lost, so the picture is then flat.
  shown.surface = newSurface(shown, !shown.wasLost && offersWebGl());
  shown.wasLost = true;
  paintSoon(shown);
}

/** @param {Shown} shown */
function paint(shown) {
  shown.surface ??= newSurface(shown, offersWebGl());
  const { scene, timeS, eye, key, surface, close, slider, caption, resetButton } = shown;
  const { plot, hasWebGl } = surface;
  // The event that tells of the loss is on its way.
  if (rendererOf(plot)?.gl.isContextLost()) return surface.drawn;
  resetButton.hidden = !eye || !hasWebGl;
  const picture = geometry.pictureAt(scene, timeS);
  const width = plot.clientWidth;
  key.replaceChildren(...figures.keyOf(picture).map((entry) => keyEntry(...entry)));
  const moment = new Date(startMs(scene) + 1000 * picture.timeS).toISOString();
  const when = scene.clock ? `${moment.slice(0, 19).replace("T", " ")} UTC. ` : "";
  caption.textContent = when + (hasWebGl ? "Drag to turn it." : "It is flat without WebGL.");
  slider.valueAsNumber = timeS;
  slider.setAttribute("aria-valuetext", `${when}${picture.state.label}`);
  const figure = hasWebGl
    ? figures.inSpace(picture, close.checked, eye ?? picture.eye)
    : figures.flat(picture, close.checked);
  const frame = {
    ...{ width, height: HEIGHT_PX, margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false },
    // Plotly keeps the user's camera for as long as this stays the same.
    uirevision: shown.resets,
    ...{ paper_bgcolor: "var(--card)", plot_bgcolor: "var(--card)" },
    font: { family: getComputedStyle(plot).fontFamily, color: "var(--ink)" },
  };
  const { data, layout } = theme.coloured({ ...figure, layout: { ...figure.layout, ...frame } });
  const config = { displayModeBar: false, scrollZoom: false, staticPlot: !hasWebGl };
  surface.drawn = Plotly.react(plot, data, layout, config).then(() => {
    // Plotly's own recovery waits for ever for the context to return, and fails once it is purged.
    const renderer = rendererOf(plot);
    if (renderer) renderer.oncontextloss = null;
  });
  return surface.drawn;
}

/**
 * The cursor moves more often than the screen is drawn.
 * @param {Shown} shown
 */
function paintSoon(shown) {
  if (shown.isDue) return;
  shown.isDue = true;
  requestAnimationFrame(() => {
    shown.isDue = false;
    if (shown.box.isConnected) paint(shown);
  });
}

/** @type {(element: HTMLElement, scene: OrbitScene) => Shown} */
function newView(element, scene) {
  element.innerHTML = `<div class="legend"></div>
    <div class="scene-box">
      <div class="scene" role="img" aria-label="Earth, the two orbits and the line of sight"></div>
      <button class="reset-zoom" hidden>Reset view</button>
    </div>
    <input type="range" min="0" step="any" aria-label="Time in the span">
    <p class="choices"><span class="reading"></span>
      <label><input type="checkbox"> Zoom to the pair</label></p>`;
  /** @type {Shown} */
  const shown = {
    scene,
    timeS: Number.NaN,
    isDue: false,
    wasLost: false,
    resets: 1,
    key: dom.find(".legend", HTMLElement, element),
    box: dom.find(".scene-box", HTMLElement, element),
    resetButton: dom.find(".reset-zoom", HTMLElement, element),
    slider: dom.find("input", HTMLInputElement, element),
    close: dom.find("label input", HTMLInputElement, element),
    caption: dom.find(".reading", HTMLElement, element),
  };
  shown.slider.addEventListener("input", () => {
    shown.timeS = shown.slider.valueAsNumber;
    charts.markTime(startMs(shown.scene) + 1000 * shown.timeS);
    paintSoon(shown);
  });
  function resetView() {
    shown.eye = undefined;
    shown.resets += 1;
    paintSoon(shown);
  }
  shown.close.addEventListener("change", resetView);
  shown.resetButton.addEventListener("click", resetView);
  // A finger that only scrolls the page never acts as the mouse.
  dom.find(".scene", Element, element).addEventListener("mousedown", () => {
    shown.eye ??= geometry.pictureAt(shown.scene, shown.timeS).eye;
    shown.resetButton.hidden = !shown.surface?.hasWebGl;
  });
  shownIn.set(element, shown);
  return shown;
}

/** @type {(element: HTMLElement) => void} */
export function clear(element) {
  const shown = shownIn.get(element);
  if (shown) release(shown);
  shownIn.delete(element);
}

/** @type {(element: HTMLElement, scene: OrbitScene) => Promise<unknown>} */
export function draw(element, scene) {
  const shown = shownIn.get(element) ?? newView(element, scene);
  const { span_s = 0, first_s = 0 } = scene.clock ?? {};
  if (!(shown.timeS <= span_s) || startMs(scene) !== startMs(shown.scene)) shown.timeS = first_s;
  Object.assign(shown.slider, { max: `${span_s}`, hidden: !scene.clock });
  shown.scene = scene;
  return paint(shown);
}

const paintAll = () => shownIn.forEach(paintSoon);

export function followThePage() {
  charts.onTimeCursor((timeMs) => {
    for (const shown of shownIn.values()) {
      shown.timeS = (timeMs - startMs(shown.scene)) / 1000;
      paintSoon(shown);
    }
  });
  addEventListener("resize", paintAll);
  new MutationObserver(paintAll).observe(document.documentElement, {
    attributeFilter: ["data-theme"],
  });
}
