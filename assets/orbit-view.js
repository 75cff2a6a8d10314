// Shows a scene in its view. A span's scene follows the charts' time cursor, and has a slider too.
Retrolink.orbitView = (() => {
  const { charts, dom, orbitFigures, orbitGeometry, theme } = Retrolink;
  const HEIGHT_PX = 290;
  const hasWebGl = Boolean(document.createElement("canvas").getContext("webgl"));
  /**
   * `eye` is set once the user has turned the picture, which then no longer follows the pair.
   * @typedef {{ scene: OrbitScene, timeS: number, eye?: Vector, isDue: boolean, key: HTMLElement,
   *   plot: Plot, close: HTMLInputElement, slider: HTMLInputElement, caption: HTMLElement }} Shown
   */
  /** @type {Map<HTMLElement, Shown>} */
  const shownIn = new Map();

  /** @param {OrbitScene} scene */
  const startMs = ({ clock }) => (clock ? charts.linear(clock.start_utc) : 0);

  /** @type {(label: string, colour: string) => HTMLElement} */
  function keyEntry(label, colour) {
    const [entry, swatch] = [document.createElement("span"), document.createElement("i")];
    swatch.style.color = colour;
    entry.append(swatch, label);
    return entry;
  }

  /** @param {Shown} shown */
  function paint({ scene, timeS, eye, key, plot, close, slider, caption }) {
    const picture = orbitGeometry.pictureAt(scene, timeS);
    const width = plot.clientWidth;
    key.replaceChildren(...orbitFigures.keyOf(picture).map((entry) => keyEntry(...entry)));
    const moment = new Date(startMs(scene) + 1000 * picture.timeS).toISOString();
    const when = scene.clock ? `${moment.slice(0, 19).replace("T", " ")} UTC. ` : "";
    caption.textContent = when + (hasWebGl ? "Drag to turn it." : "It is flat without WebGL.");
    slider.valueAsNumber = timeS;
    slider.setAttribute("aria-valuetext", `${when}${picture.state.label}`);
    const figure = hasWebGl
      ? orbitFigures.inSpace(picture, close.checked, eye ?? picture.eye)
      : orbitFigures.flat(picture, close.checked);
    const frame = {
      ...{ width, height: HEIGHT_PX, margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false },
      ...{ paper_bgcolor: "var(--card)", plot_bgcolor: "var(--card)" },
      font: { family: getComputedStyle(plot).fontFamily, color: "var(--ink)" },
    };
    const { data, layout } = theme.coloured({ ...figure, layout: { ...figure.layout, ...frame } });
    const config = { displayModeBar: false, scrollZoom: false, staticPlot: !hasWebGl };
    return Plotly.react(plot, data, layout, config);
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
      if (shown.plot.isConnected) paint(shown);
    });
  }

  /** @type {(element: HTMLElement, scene: OrbitScene) => Shown} */
  function newView(element, scene) {
    element.innerHTML = `<div class="legend"></div>
      <div class="scene" role="img" aria-label="Earth, the two orbits and the line of sight"></div>
      <input type="range" min="0" step="any" aria-label="Time in the span">
      <p class="choices"><span class="reading"></span>
        <label><input type="checkbox"> Zoom to the pair</label></p>`;
    /** @type {Shown} */
    const shown = {
      scene,
      timeS: Number.NaN,
      isDue: false,
      key: dom.find(".legend", HTMLElement, element),
      plot: /** @type {Plot} */ (dom.find(".scene", HTMLElement, element)),
      slider: dom.find("input", HTMLInputElement, element),
      close: dom.find("label input", HTMLInputElement, element),
      caption: dom.find(".reading", HTMLElement, element),
    };
    shown.slider.addEventListener("input", () => {
      shown.timeS = shown.slider.valueAsNumber;
      charts.markTime(startMs(shown.scene) + 1000 * shown.timeS);
      paintSoon(shown);
    });
    shown.close.addEventListener("change", () => {
      shown.eye = undefined;
      paintSoon(shown);
    });
    shown.plot.addEventListener("pointerdown", () => {
      shown.eye ??= orbitGeometry.pictureAt(shown.scene, shown.timeS).eye;
    });
    shownIn.set(element, shown);
    return shown;
  }

  /** @type {NonNullable<typeof Retrolink.orbitView>["clear"]} */
  function clear(element) {
    const shown = shownIn.get(element);
    // A browser allows only a few WebGL contexts. Plotly fails if it is purged while it draws.
    if (shown) setTimeout(Plotly.purge, 2000, shown.plot);
    shownIn.delete(element);
  }

  /** @type {NonNullable<typeof Retrolink.orbitView>["draw"]} */
  function draw(element, scene) {
    for (const other of shownIn.keys()) if (!other.isConnected) clear(other);
    const shown = shownIn.get(element) ?? newView(element, scene);
    const { span_s = 0, first_s = 0 } = scene.clock ?? {};
    if (!(shown.timeS <= span_s) || startMs(scene) !== startMs(shown.scene)) shown.timeS = first_s;
    Object.assign(shown.slider, { max: `${span_s}`, hidden: !scene.clock });
    shown.scene = scene;
    return paint(shown);
  }

  charts.onTimeCursor((timeMs) => {
    for (const shown of shownIn.values()) {
      shown.timeS = (timeMs - startMs(shown.scene)) / 1000;
      paintSoon(shown);
    }
  });
  const paintAll = () => shownIn.forEach(paintSoon);
  addEventListener("resize", paintAll);
  new MutationObserver(paintAll).observe(document.documentElement, {
    attributeFilter: ["data-theme"],
  });

  return { draw, clear };
})();
