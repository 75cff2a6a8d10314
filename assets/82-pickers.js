// The lists from which the interrogator and the CubeSats are chosen.
(() => {
  const { catalogue, dom, session, url } = Retrolink;
  // A list grows as it is scrolled, since a catalogue's worth of buttons would stall the page.
  const ROWS_AT_ONCE = 100;
  const CUBESAT = "contacts.cubesat";
  /** @type {WeakMap<Element, CatalogueObject[]>} */
  const unlisted = new WeakMap();
  /** @type {Status | null} */
  let status = null;

  const start = () => Date.parse(status?.fields["contacts.start_utc"].text ?? "");
  /** @type {(prefix: string, set: ElementSet) => Edits} */
  const edits = (prefix, set) =>
    Object.fromEntries(Object.entries(set).map(([key, text]) => [`${prefix}.${key}`, text]));
  /** @type {(first: ElementSet, second: ElementSet) => boolean} */
  const isSame = (first, second) => Object.keys(first).every((key) => first[key] === second[key]);
  /** @type {(first: ElementSet, second: ElementSet) => boolean} */
  const isOneObject = (first, second) =>
    first.catalogue_number === second.catalogue_number &&
    (first.name === second.name || !["0", "99999"].includes(first.catalogue_number));

  /** @type {(prefix: string) => ElementSet} */
  function chosenAt(prefix) {
    const own = Object.entries(status?.fields ?? {}).filter(([key]) =>
      key.startsWith(`${prefix}.`),
    );
    return Object.fromEntries(
      own.map(([key, { text }]) => [
        key.slice(prefix.length + 1),
        key.endsWith("_km") ? text || "auto" : text,
      ]),
    );
  }

  /**
   * The command's rule: with no start, or of two as near, the later.
   * @param {ElementSet[]} sets
   */
  function nearest(sets) {
    const from = start();
    /** @param {ElementSet} set */
    const time = (set) => Date.parse(set.epoch_utc);
    /** @param {ElementSet} set */
    const gap = (set) => (Number.isNaN(from) ? 0 : Math.abs(time(set) - from));
    return sets.reduce((best, set) =>
      (gap(set) - gap(best) || time(best) - time(set)) < 0 ? set : best,
    );
  }

  /**
   * The objects that hold every word: first those so named, then those that have them whole.
   * @param {string} typed
   */
  function matching(typed) {
    /** @param {string} text */
    const wordsOf = (text) => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
    const words = wordsOf(typed);
    if (!words.length) return [...catalogue.objects.values()];
    /** @type {CatalogueObject[][]} */
    const [named, whole, partly] = [[], [], []];
    for (const one of catalogue.objects.values()) {
      const names = [
        one.designator,
        ...one.sets.flatMap((set) => [set.name, set.catalogue_number]),
      ];
      const text = names.join(" ").toLowerCase();
      if (!words.every((word) => text.includes(word))) continue;
      const aliases = names.flatMap((name) => [name, ...name.split(/[()[\]]/)]);
      if (aliases.some((name) => `${wordsOf(name)}` === `${words}`)) named.push(one);
      else
        (words.every((word) => wordsOf(text).some((own) => own === word)) ? whole : partly).push(
          one,
        );
    }
    return [...named, ...whole, ...partly];
  }

  /** @type {(role: string, set: ElementSet) => HTMLElement} */
  function row(role, set) {
    const label = [set.name, set.catalogue_number]
      .filter((part) => part && part !== "0")
      .join(" · ");
    /** @type {(use: string, textContent: string, ariaLabel?: string) => HTMLElement} */
    function button(use, textContent, ariaLabel) {
      const made = Object.assign(document.createElement("button"), { textContent, ariaLabel });
      made.dataset.use = use;
      return made;
    }
    const made = document.createElement("div");
    made.dataset.set = JSON.stringify(set);
    made.append(button(role, label));
    if (role === "cubesat") made.append(button("fleet", "+ Fleet", `Add ${label} to the fleet`));
    return made;
  }

  /** @param {HTMLElement} list */
  function listMore(list) {
    const role = list.closest(".picker")?.getAttribute("data-role") ?? "";
    const next = unlisted.get(list)?.splice(0, ROWS_AT_ONCE) ?? [];
    list.append(...next.map(({ sets }) => row(role, nearest(sets))));
  }

  /** @param {HTMLElement} picker */
  function listAnew(picker) {
    const list = dom.find(".matches", HTMLElement, picker);
    const found = matching(dom.find("input", HTMLInputElement, picker).value);
    list.replaceChildren(found.length ? "" : "Nothing matches.");
    unlisted.set(list, found);
    listMore(list);
    list.onscroll = () => {
      if (list.scrollTop + 3 * list.clientHeight > list.scrollHeight) listMore(list);
    };
  }

  /**
   * Says which set is in use, and gives the edits that keep it the nearest. One that came with
   * the URL, and not from the list, is replaced only on request.
   * @type {(item: HTMLElement) => Edits}
   */
  function follow(item) {
    const prefix = item.dataset.prefix ?? "";
    const remark = dom.find(".which-set", Element, item);
    const chosen = chosenAt(prefix);
    remark.replaceChildren();
    const isFitted = chosen.fit_residual_km !== "auto";
    const own =
      catalogue.objects.get(chosen.catalogue_number) ??
      [...catalogue.objects.values()].find((one) =>
        one.sets.some((set) =>
          isFitted ? one.isFitted && isOneObject(set, chosen) : isSame(set, chosen),
        ),
      );
    if (!status?.valid || !own) return {};
    const best = own.isFitted ? own.sets[0] : nearest([chosen, ...own.sets]);
    const unset = Number.isNaN(start());
    if (own.isFitted || own.sets.some((set) => isSame(set, chosen))) {
      const count = own.sets.length;
      if (count > 1)
        remark.textContent = unset
          ? `The latest of ${count} sets. Set a start to use the one nearest to it.`
          : `Of ${count} sets, the one nearest the start.`;
      return isSame(best, chosen) ? {} : edits(prefix, best);
    }
    if (best !== chosen) {
      const textContent = `Use that of ${best.epoch_utc.slice(0, 16).replace("T", " ")}`;
      const button = Object.assign(document.createElement("button"), { textContent });
      button.dataset.edit = JSON.stringify(edits(prefix, best));
      remark.append(`The upload has ${unset ? "a later set" : "a set nearer the start"}. `, button);
    }
    return {};
  }

  function paint() {
    for (const picker of dom.findAll(".picker", HTMLElement)) {
      dom.find(".search", HTMLElement, picker).hidden = !catalogue.objects.size;
      if (catalogue.objects.size) picker.hidden = false;
      listAnew(picker);
    }
    const moved = Object.assign({}, ...dom.findAll(".chosen li", HTMLElement).map(follow));
    // While an edit is on its way, the status is that of the URL before it.
    if (Object.keys(moved).length && status?.query === url.query()) url.edit(moved);
  }

  /**
   * The first free place in the fleet, or the one that this object has. It is read from the URL,
   * since clicks can come faster than the server answers.
   * @param {ElementSet} set
   */
  function placeInFleet(set) {
    const given = new URLSearchParams(url.query());
    for (let number = 0; ; number++) {
      const prefix = number ? `fleet.others.${number}` : CUBESAT;
      const name = given.get(`${prefix}.name`) ?? "";
      const catalogue_number = given.get(`${prefix}.catalogue_number`) ?? "0";
      if (!given.has(`${prefix}.epoch_utc`) || isOneObject(set, { name, catalogue_number }))
        return prefix;
    }
  }

  dom.on("click", "[data-use]", HTMLElement, (button) => {
    const { use } = button.dataset;
    /** @type {ElementSet} */
    const set = JSON.parse(button.closest("[data-set]")?.getAttribute("data-set") ?? "{}");
    const values = edits(use === "fleet" ? placeInFleet(set) : `contacts.${use}`, set);
    // A ranking's figures are for its own start.
    const from = button.closest("[data-start]")?.getAttribute("data-start");
    if (from) values["contacts.start_utc"] = from;
    url.edit(values, use === "cubesat" ? ["fleet.others"] : [], true);
  });
  dom.on("input", ".picker", HTMLElement, listAnew);
  session.onStatus((latest) => {
    status = { ...latest, query: url.query() };
    paint();
  });
  catalogue.onChange(paint);
})();
