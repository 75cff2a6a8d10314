// The verdict above the slider grows and shrinks with the range. Its height is held during a drag,
// so that the slider stays under the pointer.
(() => {
  const { byId } = Retrolink.dom;
  const verdict = byId("verdict-bar");

  byId("range-slider").addEventListener("pointerdown", () => {
    verdict.style.height = `${verdict.getBoundingClientRect().height}px`;
    verdict.style.overflow = "hidden";
  });
  for (const ending of ["pointerup", "pointercancel", "blur"]) {
    addEventListener(ending, () => Object.assign(verdict.style, { height: "", overflow: "" }));
  }
})();
