// The objects of the uploaded orbit files. They stay in this tab: only chosen sets enter the URL.
Retrolink.catalogue = (() => {
  const { dom, files, session, url, views } = Retrolink;
  const { byId } = dom;
  /** @type {Map<string, CatalogueObject>} */
  const objects = new Map();
  /**
   * Files with ephemerides, which are fitted again when the span changes.
   * @type {Array<File | string>}
   */
  const fitted = [];
  /** @type {Array<() => void>} */
  const listeners = [];
  let note = { text: "", failed: false };
  let span = { start_utc: "", hours: "" };
  let reading = Promise.resolve();

  function showNote() {
    const status = document.getElementById("elements-status");
    if (status)
      Object.assign(status, { textContent: note.text, className: note.failed ? "alert" : "" });
  }

  /**
   * Files add to the list, since the two satellites often come from different ones.
   * @param {File | string} body
   */
  async function add(body) {
    const query = new URLSearchParams({ ...span, name: body instanceof File ? body.name : "" });
    /** @type {ElementList} */
    const found = await (await files.post(`_elements?${query}`, body)).json();
    for (const [key, designator, rows] of found.objects) {
      const sets = rows.map((row) => Object.fromEntries(found.keys.map((k, at) => [k, row[at]])));
      const isFitted = sets[0].fit_residual_km !== "auto";
      // A new fit takes the place of the last.
      const earlier = isFitted ? [] : (objects.get(key)?.sets ?? []);
      const kept = earlier.filter((old) => !sets.some((set) => set.epoch_utc === old.epoch_utc));
      objects.set(key, { designator, isFitted, sets: [...kept, ...sets] });
    }
    if (found.is_fitted && !fitted.includes(body)) fitted.push(body);
    return found.warnings;
  }

  /** @param {Array<File | string>} bodies */
  async function readNow(bodies) {
    note = { text: "Reading…", failed: false };
    showNote();
    const remarks = [];
    for (const body of bodies)
      remarks.push(...(await add(body).catch((/** @type {Error} */ error) => [error.message])));
    const count = `${objects.size.toLocaleString("en")} object${objects.size > 1 ? "s" : ""} to choose from.`;
    note = {
      text: [...(objects.size ? [count] : []), ...remarks].join("\n"),
      failed: remarks.length > 0,
    };
    views.dropJobResult("screen");
    showNote();
    for (const listener of listeners) listener();
  }

  /**
   * In turn, so that an older fit never replaces a newer one.
   * @param {Array<File | string>} bodies
   */
  function read(bodies) {
    reading = reading.then(() => readNow(bodies));
    return reading;
  }

  /** For a job: every object's sets, each as its values in order. */
  async function upload() {
    const rows = [...objects.values()].map(({ sets }) => sets.map(Object.values));
    /** @type {StoredUpload} */
    const stored = await (await files.post("_upload", JSON.stringify(rows))).json();
    return stored.upload;
  }

  dom.on("click", "#elements-open", Element, () => byId("elements-file").click());
  dom.on("click", "#elements-read", Element, () =>
    read([dom.find("#elements-text", HTMLTextAreaElement).value]),
  );
  dom.on("click", "#elements-paste", Element, () => {
    byId("elements-pasting").hidden = false;
    byId("elements-text").focus();
  });
  dom.on("change", "#elements-file", HTMLInputElement, async (input) => {
    await read([...(input.files ?? [])]);
    input.value = "";
  });
  session.onStatus(({ valid, fields }) => {
    const epochs = [...new URLSearchParams(url.query())].flatMap(([key, value]) =>
      key.endsWith(".epoch_utc") ? [value] : [],
    );
    const [latest = ""] = epochs.sort((a, b) => Date.parse(b) - Date.parse(a));
    const now = {
      start_utc: fields["contacts.start_utc"].text || latest,
      hours: fields["contacts.hours"].text,
    };
    const isNew = valid && (now.start_utc !== span.start_utc || now.hours !== span.hours);
    if (isNew) span = now;
    if (isNew && fitted.length) read([...fitted]);
    showNote();
  });

  return { objects, upload, onChange: (listener) => listeners.push(listener) };
})();
