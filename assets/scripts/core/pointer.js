// Pressing a button ends the typing in a field, and so brings an answer from the server. If that
// were drawn while the button is down, the button could move or be replaced, and the click be lost.

const PRESSABLE = 'button, a, summary, label, [type="checkbox"]';
// In case the release is never heard of.
const LONGEST_PRESS_MS = 3000;
/** Resolves once no button is held down. */
export let released = Promise.resolve();
let release = () => {};

/** @param {Event} event */
function hold({ target }) {
  if (!(target instanceof Element && target.closest(PRESSABLE))) return;
  release();
  released = new Promise((resolve) => {
    release = resolve;
    setTimeout(resolve, LONGEST_PRESS_MS);
  });
}

export function watchPresses() {
  addEventListener("pointerdown", hold, true);
  // The click follows the release at once, so a task later it has been handled.
  for (const ending of ["pointerup", "pointercancel"])
    addEventListener(ending, () => setTimeout(release), true);
}
