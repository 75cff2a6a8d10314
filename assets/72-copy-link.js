// The clipboard is closed to pages that are served over plain HTTP, so those show the link instead.
(() => {
  const { dom, url } = Retrolink;
  const button = dom.byId("copy-link");

  button.addEventListener("click", async () => {
    // An uploaded object's set may be about to change, so the link waits for that. It waits in no
    // other case, since some browsers close the clipboard to a page that has waited.
    if (Retrolink.catalogue.objects().length) await Retrolink.actions.whenCurrent();
    try {
      await navigator.clipboard.writeText(url.address() + location.hash);
      button.textContent = "Copied";
      setTimeout(() => button.replaceChildren("Copy link"), 1500);
    } catch {
      const field = dom.find("#link-text", HTMLTextAreaElement);
      field.value = url.address() + location.hash;
      dom.find("#link-dialog", HTMLDialogElement).showModal();
      field.select();
    }
  });
})();
