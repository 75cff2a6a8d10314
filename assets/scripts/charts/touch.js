// Keeps touch events from Plotly, which would take each for a drag and stop the page from scrolling.
// The browser then scrolls, and turns a tap into a click. A sideways swipe is sent on as a mouse drag.

const SWIPE_PX = 24;
/** @type {{ target: Element, start: PointerEvent, clientX?: number } | null} */
let touch = null;

/** @param {Event} event */
const partOfPlot = ({ target }) =>
  target instanceof Element && target.closest(".js-plotly-plot") ? target : null;

/**
 * The mouse stays level, so that a thumb's arc never zooms the y axis.
 * @type {(type: string, clientX: number) => void}
 */
function mouse(type, clientX) {
  const place = { clientX, clientY: touch?.start.clientY, buttons: type === "mouseup" ? 0 : 1 };
  touch?.target.dispatchEvent(new MouseEvent(type, { ...place, bubbles: true }));
}

function release() {
  if (touch?.clientX !== undefined) mouse("mouseup", touch.clientX);
  touch = null;
}

export function enableTouch() {
  for (const type of ["touchstart", "touchmove", "touchend"])
    addEventListener(type, (event) => partOfPlot(event) && event.stopPropagation(), {
      capture: true,
      passive: true,
    });
  addEventListener("pointerdown", (start) => {
    const target = partOfPlot(start);
    release();
    if (target && start.pointerType === "touch" && start.isPrimary) touch = { target, start };
  });
  addEventListener("pointermove", ({ clientX, clientY }) => {
    if (!touch) return;
    if (touch.clientX === undefined) {
      const { start } = touch;
      const acrossPx = Math.abs(clientX - start.clientX);
      if (acrossPx < Math.max(SWIPE_PX, Math.abs(clientY - start.clientY))) return;
      mouse("mousedown", start.clientX);
    }
    touch.clientX = clientX;
    mouse("mousemove", clientX);
  });
  addEventListener("pointerup", release);
  addEventListener("pointercancel", release);
}
