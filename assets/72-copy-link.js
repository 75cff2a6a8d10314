// The clipboard is closed to pages that are served over plain HTTP, so those show the link instead.
(() => {
  const { dom, url } = Retrolink;
  const button = dom.byId("copy-link");

  button.addEventListener("click", async () => {
    // An uploaded object's set may be about to change, so the link waits for that. It waits in no
    // other case, since some browsers close the clipboard to a page that has waited.
    if (Retrolink.catalogue.objects().length) await Retrolink.actions.whenCurrent();
    try {
      await navigator.clipboard.writeText(url.address());
      button.textContent = "Copied";
      setTimeout(() => button.replaceChildren("Copy link"), 1500);
    } catch {
      const field = dom.find("#link-text", HTMLTextAreaElement);
      field.value = url.address();
      dom.find("#link-dialog", HTMLDialogElement).showModal();
      field.select();
    }
  });
  dom.on("click", "#link-close", Element, () =>
    dom.find("#link-dialog", HTMLDialogElement).close(),
  );
})();
