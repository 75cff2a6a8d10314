// A small dialog that adds an item to a list. What is typed in it joins the keys that its button sets.
(() => {
  const { dom } = Retrolink;
  /** @param {Element} input */
  const buttonOf = (input) => input.closest(".new-item")?.querySelector("[data-edit]");

  dom.on("input", "[data-sets]", HTMLInputElement, (input) => {
    const button = buttonOf(input);
    if (!(button instanceof HTMLElement)) return;
    const values = JSON.parse(button.dataset.edit ?? "{}");
    button.dataset.edit = JSON.stringify({ ...values, [`${input.dataset.sets}`]: input.value });
  });
  dom.on("keydown", "[data-sets]", HTMLInputElement, (input, event) => {
    const button = buttonOf(input);
    if (event instanceof KeyboardEvent && event.key === "Enter" && button instanceof HTMLElement) {
      event.preventDefault();
      button.click();
    }
  });
})();
