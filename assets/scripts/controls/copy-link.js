// Copies the compressed link. The clipboard is closed to pages that are served over plain HTTP, so
// those show the link instead.

import * as catalogue from "../catalogue/catalogue.js";
import * as dom from "../core/dom.js";
import * as url from "../scenario/url.js";
import * as actions from "./actions.js";

const button = dom.byId("copy-link");
const THIS_MACHINE = /^(.*\.)?localhost$|^127(\.\d+){3}$|^0\.0\.0\.0$|^\[::1?\]$/;

async function copy() {
  // The link waits for an edit to be answered, and for an uploaded object's set that may be about
  // to change. It waits in no other case, since some browsers then close the clipboard.
  if (!url.link() || catalogue.list.objects.length) await actions.whenCurrent();
  // Without the server, the readable link still holds the last edits.
  const link = url.link() || url.address() + location.hash;
  try {
    await navigator.clipboard.writeText(link);
    button.textContent = "Copied";
    setTimeout(() => button.replaceChildren("Copy link"), 1500);
  } catch {
    const field = dom.find("#link-text", HTMLTextAreaElement);
    field.value = link;
    dom.find("#link-dialog", HTMLDialogElement).showModal();
    field.select();
  }
  if (THIS_MACHINE.test(location.hostname)) dom.byId("local-link").showPopover();
}

export const enableCopyLink = () => button.addEventListener("click", copy);
