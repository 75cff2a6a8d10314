// The searchable list of element sets. Only the two that are chosen enter the URL.
(() => {
  const { dom, files, session, url } = Retrolink;
  const MATCHES_SHOWN = 6;
  const { byId } = dom;
  /** @typedef {string[]} ElementSet Its values as text, in the order of `keys`. */
  /**
   * Each object's sets, by epoch.
   * @type {Map<string, Map<string, ElementSet>>}
   */
  const objects = new Map();
  /** @type {string[]} */
  let keys = [];
  let note = { text: "", failed: false };
  /** @type {Status | null} */
  let status = null;

  /** @param {string} key */
  const shownValue = (key) => status?.fields[`contacts.${key}`].text ?? "";
  /** @param {HTMLElement} picker */
  const roleOf = (picker) => picker.dataset.role ?? "";
  const start = () => Date.parse(shownValue("start_utc"));
  /** @param {ElementSet} set */
  const epoch = (set) => set[keys.indexOf("epoch_utc")];
  /** @type {(role: string, set: ElementSet) => Edits} */
  const edits = (role, set) =>
    Object.fromEntries(keys.map((key, at) => [`contacts.${role}.${key}`, set[at]]));

  /**
   * The command's rule: with no start, or of two as near, the later.
   * @param {ElementSet[]} sets
   */
  function nearest(sets) {
    const from = start();
    /** @param {ElementSet} set */
    const time = (set) => Date.parse(epoch(set));
    /** @param {ElementSet} set */
    const gap = (set) => (Number.isNaN(from) ? 0 : Math.abs(time(set) - from));
    return sets.reduce((best, set) =>
      (gap(set) - gap(best) || time(best) - time(set)) < 0 ? set : best,
    );
  }

  /** @type {(text: string, role: string, set: ElementSet) => HTMLElement} */
  function button(text, role, set) {
    const made = Object.assign(document.createElement("button"), { textContent: text });
    made.dataset.edit = JSON.stringify(edits(role, set));
    return made;
  }

  /** @param {HTMLElement} picker */
  function list(picker) {
    const words = dom
      .find("input", HTMLInputElement, picker)
      .value.toLowerCase()
      .split(/\s+/)
      .filter(Boolean);
    /** @param {ElementSet[]} sets */
    const exact = (sets) =>
      sets.some(([name, number]) => [name.toLowerCase(), number].includes(words.join(" ")));
    /** @param {ElementSet} set */
    const matches = ([name, number]) =>
      words.every((word) => `${name} ${number}`.toLowerCase().includes(word));
    const found = [...objects.values()]
      .map((sets) => [...sets.values()])
      .filter((sets) => sets.some(matches));
    const shown = [...found.filter(exact), ...found.filter((sets) => !exact(sets))].slice(
      0,
      MATCHES_SHOWN,
    );
    const buttons = shown
      .map(nearest)
      .map((set) => button(`${set[0]} · ${set[1]}`, roleOf(picker), set));
    const rest = found.length - shown.length;
    dom
      .find(".matches", Element, picker)
      .replaceChildren(
        ...buttons,
        found.length ? (rest ? `and ${rest} more` : "") : "Nothing matches.",
      );
  }

  /**
   * Says which set is in use, and gives the edits that keep it the nearest. One that came with
   * the URL, and not from the list, is replaced only on request.
   * @type {(picker: HTMLElement) => Edits}
   */
  function follow(picker) {
    const role = roleOf(picker);
    /** @param {Array<string | Node>} parts */
    const say = (...parts) => picker.querySelector(".which-set")?.replaceChildren(...parts);
    say();
    const chosen = keys.map((key) => shownValue(`${role}.${key}`));
    if (!status?.valid || !epoch(chosen)) return {};
    /** @param {Map<string, ElementSet>} sets */
    const holdsIt = (sets) => `${sets.get(epoch(chosen))}` === `${chosen}`;
    const own = objects.get(chosen[1]) ?? [...objects.values()].find(holdsIt);
    if (!own) return {};
    const best = nearest([chosen, ...own.values()]);
    const unset = Number.isNaN(start());
    if (holdsIt(own)) {
      if (own.size > 1)
        say(
          unset
            ? `The latest of ${own.size} sets. Set a start to use the one nearest to it.`
            : `Of ${own.size} sets, the one nearest the start.`,
        );
      return best === chosen ? {} : edits(role, best);
    }
    const date = epoch(best).slice(0, 16).replace("T", " ");
    if (best !== chosen)
      say(
        `The upload has ${unset ? "a later set" : "a set nearer the start"}. `,
        button(`Use that of ${date}`, role, best),
      );
    return {};
  }

  function paint() {
    if (!document.getElementById("elements-status")) return;
    Object.assign(byId("elements-status"), {
      textContent: note.text,
      className: note.failed ? "alert" : "",
    });
    /** @type {Edits} */
    const moved = {};
    for (const picker of dom.findAll(".picker", HTMLElement)) {
      dom.find(".search", HTMLElement, picker).hidden = !objects.size;
      list(picker);
      Object.assign(moved, follow(picker));
    }
    // While an edit is on its way, the status is that of the URL before it.
    if (Object.keys(moved).length && status?.query === url.query()) url.edit(moved);
  }

  /**
   * Files add to the list, since the two satellites often come from different ones.
   * @param {Array<File | string>} bodies
   */
  async function read(bodies) {
    note = { text: "Reading…", failed: false };
    paint();
    try {
      const warnings = [];
      for (const body of bodies) {
        /** @type {ElementList} */
        const found = await (await files.post("_elements", body)).json();
        keys = found.keys;
        for (const [key, sets] of found.objects) {
          const byEpoch = objects.get(key) ?? new Map();
          for (const set of sets) byEpoch.set(epoch(set), set);
          objects.set(key, byEpoch);
        }
        warnings.push(...found.warnings);
      }
      const count = `${objects.size} object${objects.size > 1 ? "s" : ""} to choose from.`;
      note = { text: [count, ...warnings].join("\n"), failed: warnings.length > 0 };
    } catch (error) {
      note = { text: error instanceof Error ? error.message : `${error}`, failed: true };
    }
    paint();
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
  dom.on("input", ".picker", HTMLElement, list);
  session.onStatus((latest) => {
    status = { ...latest, query: url.query() };
    paint();
  });
})();
