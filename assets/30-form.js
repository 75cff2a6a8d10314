// Sends what is typed to the link, and shows the server's reading of it beside each field.
Retrolink.form = (() => {
  const { link } = Retrolink;
  // A value typed with its own unit stays as typed, for as long as it means the current value.
  const typed = new Map();
  const unsent = new Set();

  function show(field, state) {
    const key = field.dataset.key;
    const input = field.querySelector("[name]");
    if (state.read) typed.set(key, { text: state.text, read: state.read, raw: state.raw });
    const memo = typed.get(key)?.text === state.text ? typed.get(key) : null;
    if (!memo) typed.delete(key);
    if (input.type === "checkbox") input.checked = state.text === "true";
    else if (!unsent.has(input) && input.value !== (memo?.raw ?? state.text)) {
      input.value = memo?.raw ?? state.text;
    }
    if (state.placeholder) input.placeholder = state.placeholder;
    const note = state.fault ?? [memo?.read, state.hint].filter(Boolean).join(" · ");
    const write = (element, text) => element && element.textContent !== text && (element.textContent = text);
    write(field.querySelector(".note"), note);
    write(field.querySelector(".unit"), state.unit);
    field.classList.toggle("changed", state.changed);
    if (state.fault && !field.classList.contains("invalid")) {
      for (let box = field; (box = box.parentElement.closest("details")); ) box.open = true;
    }
    field.classList.toggle("invalid", Boolean(state.fault));
    input.setAttribute("aria-invalid", Boolean(state.fault));
  }

  function fill(states) {
    for (const field of document.querySelectorAll(".field")) {
      if (states[field.dataset.key]) show(field, states[field.dataset.key]);
    }
  }

  document.addEventListener("input", ({ target }) => {
    if (target.name && target.type === "text") unsent.add(target);
  });
  document.addEventListener("focusout", ({ target }) => unsent.delete(target));
  document.addEventListener("change", ({ target }) => {
    if (target.id === "preset" && target.value) {
      link.follow(target.selectedOptions[0]);
      target.value = "";
    }
    if (!target.name || !target.closest(".field")) return;
    unsent.delete(target);
    typed.delete(target.name);
    // Bounds and values belong to the field that they were typed for.
    const [, owner] = /^(.*)\.key$/.exec(target.name) ?? [];
    const outdated = owner ? ["low", "high", "values"].map((name) => `${owner}.${name}`) : [];
    link.edit({ [target.name]: target.type === "checkbox" ? `${target.checked}` : target.value }, outdated);
  });

  return { fill };
})();
