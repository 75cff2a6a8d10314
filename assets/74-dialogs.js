// Opens and closes the page's dialogs.
(() => {
  const { dom } = Retrolink;

  dom.on("click", "[data-dialog]", HTMLElement, ({ dataset }) =>
    dom.find(`#${dataset.dialog}`, HTMLDialogElement).showModal(),
  );
  dom.on("click", "[data-close]", Element, (button) => button.closest("dialog")?.close());
})();
