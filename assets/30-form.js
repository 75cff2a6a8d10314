// Sends what is typed to the URL, and shows the server's reading of it beside each field.
Retrolink.form = (() => {
  const { dom, url } = Retrolink;
  /**
   * A value typed with its own unit stays as typed, for as long as it means the current value.
   * @type {Map<string, FieldState>}
   */
  const typed = new Map();
  /** @type {Set<Element>} */
  const unsent = new Set();

  /** @param {Element | null} element */
  const isControl = (element) =>
    element instanceof HTMLInputElement || element instanceof HTMLSelectElement;

  /** @type {(element: Element | null, text: string) => void} */
  function write(element, text) {
    // The text is kept apart, since keys in it become labels once it is shown.
    if (!(element instanceof HTMLElement) || element.dataset.text === text) return;
    element.dataset.text = text;
    element.textContent = text;
  }

  /** @param {Element} element */
  function reveal(element) {
    const section = element.parentElement?.closest("details");
    if (!section) return;
    section.open = true;
    reveal(section);
  }

  /** @type {(field: HTMLElement, key: string, state: FieldState, valid: boolean) => void} */
  function show(field, key, state, valid) {
    const input = field.querySelector("[name]");
    if (!isControl(input)) return;
    if (state.read) typed.set(key, state);
    if (typed.get(key)?.text !== state.text) typed.delete(key);
    const memo = typed.get(key);
    const text = memo?.raw ?? state.text;
    if (input.type === "checkbox") input.checked = state.text === "true";
    else if (!unsent.has(input) && input.value !== text) input.value = text;
    if (state.placeholder) input.setAttribute("placeholder", state.placeholder);
    write(
      field.querySelector(".note"),
      state.fault ?? state.unused ?? [memo?.read, state.hint].filter(Boolean).join(" · "),
    );
    write(field.querySelector(".unit"), state.unit);
    field.classList.toggle("changed", state.changed);
    // While another value is at fault the server cannot tell, so the form holds still.
    if (valid || state.fault) field.classList.toggle("unused", Boolean(state.unused));
    if (state.fault && !field.classList.contains("invalid")) reveal(field);
    field.classList.toggle("invalid", Boolean(state.fault));
    input.setAttribute("aria-invalid", `${Boolean(state.fault)}`);
  }

  /** @param {Status} status */
  function fill({ fields, valid }) {
    for (const field of dom.findAll(".field", HTMLElement)) {
      const { key } = field.dataset;
      if (key && fields[key]) show(field, key, fields[key], valid);
    }
  }

  dom.on("input", '[name][type="text"]', Element, (input) => unsent.add(input));
  dom.on("focusout", "[name]", Element, (input) => unsent.delete(input));
  dom.on("change", "#preset", HTMLSelectElement, (presets) => {
    if (presets.value) url.follow(presets.selectedOptions[0]);
    presets.value = "";
  });
  dom.on("change", ".field [name]", Element, (input) => {
    if (!isControl(input)) return;
    unsent.delete(input);
    typed.delete(input.name);
    // Bounds and values belong to the field that they were typed for.
    const [, owner] = /^(.*)\.key$/.exec(input.name) ?? [];
    const outdated = owner ? ["low", "high", "values"].map((name) => `${owner}.${name}`) : [];
    url.edit(
      { [input.name]: input.type === "checkbox" ? `${input.checked}` : input.value },
      outdated,
      true,
    );
  });
  dom.on("click", "a[data-field]", HTMLElement, ({ dataset }, event) => {
    event.preventDefault();
    const key = dataset.field ?? "";
    const field = document.querySelector(`.field[data-key="${key}"]`);
    const section = key.split(".")[0];
    // A study's own settings stand on its page.
    if (!field) return void dom.findAll(`[data-for^="${section}."]`, HTMLElement)[0]?.click();
    if (field.closest("#form")) document.body.classList.add("form-open");
    reveal(field);
    field.classList.add("match");
    field.scrollIntoView({ block: "center" });
    dom.find("[name]", HTMLElement, field).focus();
  });

  return { fill };
})();
