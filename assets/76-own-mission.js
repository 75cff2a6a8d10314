// The panel "My own mission". The server turns its answers into a scenario, or says what is wrong.
(() => {
  const { dom, files, session, undo, url } = Retrolink;
  const dialog = dom.find("#own-mission", HTMLDialogElement);
  const button = dom.find("#own-start", HTMLButtonElement);
  const controls = [
    ...dom.findAll("[data-answer]", HTMLInputElement),
    ...dom.findAll("[data-answer]", HTMLSelectElement),
  ];
  const asked = () => controls.filter((control) => !control.closest("[hidden]"));

  function askWhatApplies() {
    for (const question of dom.findAll("[data-if]", HTMLElement)) {
      const [key, ...values] = (question.dataset.if ?? "").split(" ");
      question.hidden = !values.includes(
        dom.find(`[data-answer="${key}"]`, HTMLSelectElement).value,
      );
    }
  }

  /**
   * Each fault stands beside its answer. One that belongs to no answer stands above the button.
   * @param {RefusedAnswers["faults"]} faults
   */
  function mark(faults) {
    const left = new Map(Object.entries(faults));
    for (const control of asked()) {
      const key = control.dataset.answer ?? "";
      control.setAttribute("aria-invalid", `${left.has(key)}`);
      dom.byId(`${control.id}-fault`).textContent = left.get(key) ?? "";
      left.delete(key);
    }
    const firstWrong = asked().find((control) => control.matches("[aria-invalid=true]"));
    const isMarked = dialog.querySelector("[aria-invalid=true]");
    const rest = isMarked ? [] : [...left].filter(([, cause]) => cause);
    dom.byId("own-faults").textContent = rest
      .map((fault) => fault.filter(Boolean).join(": "))
      .join(" ");
    dom.byId("own-faults").hidden = !rest.length;
    firstWrong?.focus();
  }

  async function start() {
    const { size, ...values } = Object.fromEntries(
      asked().map(({ dataset, value }) => [dataset.answer, value]),
    );
    /** @type {MissionAnswers} */
    const answers = { size, values };
    /** @type {OpenedScenario | RefusedAnswers} */
    const reply = await (await files.post("_start", JSON.stringify(answers))).json();
    mark("faults" in reply ? reply.faults : {});
    // The user may have cancelled while the server was answering.
    if ("faults" in reply || !dialog.open) return;
    dialog.close();
    const hadOwnValues = url.query().includes("&") && url.query() !== reply.query;
    url.set(reply.query, true);
    if (hadOwnValues) undo.offer("Your new mission has replaced the scenario that was open.");
  }

  button.addEventListener("click", async () => {
    button.disabled = true;
    await session
      .busyWith(start())
      .catch((/** @type {Error} */ error) => mark({ "": error.message }));
    button.disabled = false;
  });
  dom.on("keydown", "input[data-answer]", Element, (_, event) => {
    if (event instanceof KeyboardEvent && event.key === "Enter") button.click();
  });
  dialog.addEventListener("change", askWhatApplies);
  askWhatApplies();
})();
