// The verdict above the slider grows and shrinks with the range. Its height is held during a drag,
// so that the slider stays under the pointer.
(() => {
  const { byId } = Retrolink.dom;
  const headline = byId("headline");

  byId("range-slider").addEventListener("pointerdown", () => {
    headline.style.height = `${headline.getBoundingClientRect().height}px`;
    headline.style.overflow = "hidden";
  });
  for (const ending of ["pointerup", "pointercancel", "blur"]) {
    addEventListener(ending, () => headline.removeAttribute("style"));
  }
})();
