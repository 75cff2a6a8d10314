// The searchable list of element sets. Only the two that are chosen enter the link.
(() => {
  const { files, session } = Retrolink;
  const MATCHES_SHOWN = 6;
  const byId = (id) => document.getElementById(id);
  const objects = new Map();
  let keys = [];
  let note = { text: "", failed: false };

  function list(picker) {
    const words = picker.querySelector("input").value.toLowerCase().split(/\s+/).filter(Boolean);
    const exact = ([name, number]) => [name.toLowerCase(), number].includes(words.join(" "));
    const found = [...objects.values()].filter(([name, number]) => words.every((word) => `${name} ${number}`.toLowerCase().includes(word)));
    const shown = [...found.filter(exact), ...found.filter((set) => !exact(set))].slice(0, MATCHES_SHOWN);
    const group = `contacts.${picker.dataset.role}`;
    const buttons = shown.map((set) => {
      const button = Object.assign(document.createElement("button"), { textContent: `${set[0]} · ${set[1]}` });
      button.dataset.edit = JSON.stringify(Object.fromEntries(keys.map((key, at) => [`${group}.${key}`, set[at]])));
      return button;
    });
    const rest = found.length - shown.length;
    picker.querySelector(".matches").replaceChildren(...buttons, found.length ? (rest ? `and ${rest} more` : "") : "Nothing matches.");
  }

  function paint() {
    if (!byId("elements-status")) return;
    Object.assign(byId("elements-status"), { textContent: note.text, className: note.failed ? "alert" : "" });
    for (const picker of document.querySelectorAll(".picker")) {
      picker.querySelector(".search").hidden = !objects.size;
      list(picker);
    }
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
        for (const set of found.sets) objects.set(set[1] === "0" ? `${set}` : set[1], set);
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
  session.onStatus(paint);
})();
