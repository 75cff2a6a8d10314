// Says which of the user's own values a preset has replaced.
(() => {
  const { undo, url } = Retrolink;
  const NAMED = 4;
  /** The values that the last preset set, which are nobody's loss. */
  let loaded = new URLSearchParams();

  /** @param {string} key */
  function labelOf(key) {
    if (key.startsWith("tolerances.")) return "tolerances";
    const label = document.querySelector(`.field[data-key="${key}"] label`)?.textContent;
    return label?.split(" (")[0] ?? (key.endsWith("epoch_utc") ? "the element sets" : "");
  }

  url.onPreset(({ preset, edit }, before) => {
    const now = new URLSearchParams(url.query());
    const lost = [...new URLSearchParams(before)].flatMap(([key, value]) =>
      [now.get(key), loaded.get(key)].includes(value) ? [] : labelOf(key) || [],
    );
    loaded = new URLSearchParams([...now].filter(([key]) => key in JSON.parse(edit ?? "{}")));
    const labels = [...new Set(lost)];
    const more = labels.length > NAMED ? ` and ${labels.length - NAMED} more` : "";
    if (labels.length)
      undo.offer(`“${preset}” has replaced your ${labels.slice(0, NAMED).join(", ")}${more}.`);
  });
})();
