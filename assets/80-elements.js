// The searchable list of element sets. Only the two that are chosen enter the link.
(() => {
  const { files, link, session } = Retrolink;
  const MATCHES_SHOWN = 6;
  const byId = (id) => document.getElementById(id);
  // Each object's sets, by epoch. A set is its values as text, in the order of `keys`.
  const objects = new Map();
  let keys = [];
  let note = { text: "", failed: false };
  let status = null;

  const shownValue = (key) => status?.fields[`contacts.${key}`].text ?? "";
  const start = () => Date.parse(shownValue("start_utc"));
  const epoch = (set) => set[keys.indexOf("epoch_utc")];
  const edits = (role, set) => Object.fromEntries(keys.map((key, at) => [`contacts.${role}.${key}`, set[at]]));

  // The command's rule: with no start, or of two as near, the later.
  function nearest(sets) {
    const from = start();
    const time = (set) => Date.parse(epoch(set));
    const gap = (set) => (Number.isNaN(from) ? 0 : Math.abs(time(set) - from));
    return sets.reduce((best, set) => ((gap(set) - gap(best) || time(best) - time(set)) < 0 ? set : best));
  }

  function button(text, role, set) {
    const made = Object.assign(document.createElement("button"), { textContent: text });
    made.dataset.edit = JSON.stringify(edits(role, set));
    return made;
  }

  function list(picker) {
    const words = picker.querySelector("input").value.toLowerCase().split(/\s+/).filter(Boolean);
    const exact = (sets) => sets.some(([name, number]) => [name.toLowerCase(), number].includes(words.join(" ")));
    const matches = ([name, number]) => words.every((word) => `${name} ${number}`.toLowerCase().includes(word));
    const found = [...objects.values()].map((sets) => [...sets.values()]).filter((sets) => sets.some(matches));
    const shown = [...found.filter(exact), ...found.filter((sets) => !exact(sets))].slice(0, MATCHES_SHOWN);
    const buttons = shown.map(nearest).map((set) => button(`${set[0]} · ${set[1]}`, picker.dataset.role, set));
    const rest = found.length - shown.length;
    picker.querySelector(".matches").replaceChildren(...buttons, found.length ? (rest ? `and ${rest} more` : "") : "Nothing matches.");
  }

  // Says which set is in use, and gives the edits that keep it the nearest. One that came with
  // the link, and not from the list, is replaced only on request.
  function follow(picker) {
    const { role } = picker.dataset;
    const say = (...parts) => picker.querySelector(".which-set")?.replaceChildren(...parts);
    say();
    const chosen = keys.map((key) => shownValue(`${role}.${key}`));
    if (!status?.valid || !epoch(chosen)) return {};
    const holdsIt = (sets) => `${sets.get(epoch(chosen))}` === `${chosen}`;
    const own = objects.get(chosen[1]) ?? [...objects.values()].find(holdsIt);
    if (!own) return {};
    const best = nearest([chosen, ...own.values()]);
    const unset = Number.isNaN(start());
    if (holdsIt(own)) {
      if (own.size > 1) say(unset ? `The latest of ${own.size} sets. Set a start to use the one nearest to it.` : `Of ${own.size} sets, the one nearest the start.`);
      return best === chosen ? {} : edits(role, best);
    }
    const date = epoch(best).slice(0, 16).replace("T", " ");
    if (best !== chosen) say(`The upload has ${unset ? "a later set" : "a set nearer the start"}. `, button(`Use that of ${date}`, role, best));
    return {};
  }

  function paint() {
    if (!byId("elements-status")) return;
    Object.assign(byId("elements-status"), { textContent: note.text, className: note.failed ? "alert" : "" });
    const moved = {};
    for (const picker of document.querySelectorAll(".picker")) {
      picker.querySelector(".search").hidden = !objects.size;
      list(picker);
      Object.assign(moved, follow(picker));
    }
    // While an edit is on its way, the status is that of the link before it.
    if (Object.keys(moved).length && status.query === link.query()) link.edit(moved);
  }

  // Files add to the list, since the two satellites often come from different ones.
  async function read(bodies) {
    note = { text: "Reading…" };
    paint();
    try {
      const warnings = [];
      for (const body of bodies) {
        const found = await (await files.post("_elements", body)).json();
        keys = found.keys;
        for (const [key, sets] of found.objects) {
          if (!objects.has(key)) objects.set(key, new Map());
          for (const set of sets) objects.get(key).set(epoch(set), set);
        }
        warnings.push(...found.warnings);
      }
      const count = `${objects.size} object${objects.size > 1 ? "s" : ""} to choose from.`;
      note = { text: [count, ...warnings].join("\n"), failed: warnings.length > 0 };
    } catch (error) {
      note = { text: error.message, failed: true };
    }
    paint();
  }

  document.addEventListener("click", ({ target }) => {
    if (target.id === "elements-open") byId("elements-file").click();
    if (target.id === "elements-read") read([byId("elements-text").value]);
    if (target.id === "elements-paste") {
      byId("elements-pasting").hidden = false;
      byId("elements-text").focus();
    }
  });
  document.addEventListener("change", ({ target }) => {
    if (target.id === "elements-file") read([...target.files]).then(() => (target.value = ""));
  });
  document.addEventListener("input", ({ target }) => target.closest(".picker") && list(target.closest(".picker")));
  session.onStatus((latest) => {
    status = { ...latest, query: link.query() };
    paint();
  });
})();
